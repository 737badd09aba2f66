package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hatstand.internal.charts.Charts;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.rows.InputException;

/**
 * Charts for a front end to draw. The tables of chart k are called "k/frame" and so on.
 *
 * @param groups what the stability plot deletes, if not the units that the summary leads with
 * @param by what to call those groups
 */
public record Plot(
    SummaryOptions options,
    List<String> which,
    long limit,
    boolean prove,
    Optional<int[]> groups,
    String by)
    implements Query<List<Chart>> {
  static Plot from(Request request) {
    List<String> which = request.list("which");
    if (request.has("groups") && !which.contains("stability")) {
      throw new InputException("Only the stability plot is drawn by groups.");
    }
    return new Plot(
        SummaryOptions.from(request),
        which,
        request.whole("limit", 0),
        request.isTrue("prove"),
        ByGroup.groupsIfAny(request),
        request.optional("by").orElse("group"));
  }

  @Override
  public List<Chart> run(Study study) {
    return which.stream().flatMap(name -> named(name, study)).toList();
  }

  private Stream<Chart> named(String name, Study study) {
    if (name.equals("fragility")) {
      return study.hypotheses().singly(options.terms()).stream()
          .map(term -> study.run(new FragilityQuery(term.name, limit, prove)).chart().get());
    }
    if (name.equals("stability") && groups.isPresent()) {
      double alpha = options.rules().alpha();
      List<Sensitivity> found =
          study.run(new StabilityQuery(options.terms(), List.of(), true, groups, alpha));
      return Charts.ofGroups(
          new Evidence.Deletions(study.groups(by, groups), found),
          options.terms().isEmpty() ? study.firstTerm() : Set.of(),
          alpha)
          .stream();
    }
    return new Charts(study.run(new SummaryQuery(options))).named(name).stream();
  }

  @Override
  public Answer present(List<Chart> charts, Study study) {
    Answer answer = new Answer();
    for (int k = 0; k < charts.size(); k++) {
      String prefix = k + "/";
      charts.get(k).tables().forEach((name, table) -> answer.table(prefix + name, table));
    }
    return answer;
  }
}
