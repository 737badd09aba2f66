package org.hatstand.internal.query;

import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rules.Judge;
import org.hatstand.rules.Finding;
import org.hatstand.rules.RuleSet;

/** Each row's findings, packed as {@link Finding#isIn} reads them. */
public record Verdict(RuleSet rules) implements Query<int[]> {

  static Verdict from(Request request) {
    return new Verdict(SummaryOptions.rules(request));
  }

  @Override
  public int[] run(Study study) {
    return new Judge(study.analysis(), rules).verdict(study.analysis());
  }

  @Override
  public Answer present(int[] findings, Study study) {
    Table table = new Table(findings.length).everyRow();
    for (Finding finding : Finding.values()) {
      table.bool(finding.label(), i -> finding.isIn(findings[i]));
    }
    return new Answer().table("verdict", table);
  }
}
