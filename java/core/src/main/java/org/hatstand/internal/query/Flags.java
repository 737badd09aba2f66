package org.hatstand.internal.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rules.Judge;
import org.hatstand.rules.Flag;
import org.hatstand.rules.Rule;
import org.hatstand.rules.RuleSet;

/** Every case of a row breaking a rule. */
public record Flags(RuleSet rules) implements Query<List<Flag>> {

  static Flags from(Request request) {
    return new Flags(SummaryOptions.rules(request));
  }

  @Override
  public List<Flag> run(Study study) {
    return new Judge(study.analysis(), rules).flags(study.analysis());
  }

  @Override
  public Answer present(List<Flag> flags, Study study) {
    Map<Rule, String> comparisons = new HashMap<>();
    Table table =
        new Table(flags.size())
            .row(i -> (double) flags.get(i).row())
            .text("measure", i -> flags.get(i).rule().columnName())
            .number("value", i -> flags.get(i).value())
            .number("threshold", i -> flags.get(i).rule().threshold())
            .text("rule", i -> comparisons.computeIfAbsent(flags.get(i).rule(), Rule::toString))
            .text("source", i -> flags.get(i).rule().source());
    return new Answer().table("flags", table);
  }
}
