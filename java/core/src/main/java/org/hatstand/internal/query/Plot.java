package org.hatstand.internal.query;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.hatstand.internal.charts.Charts;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.request.Request;

/** Charts for a front end to draw. The tables of chart k are called "k/frame" and so on. */
public record Plot(SummaryOptions options, List<String> which, long limit, boolean prove)
    implements Query<List<Chart>> {

  static Plot from(Request request) {
    return new Plot(
        SummaryOptions.from(request),
        request.list("which"),
        request.whole("limit", 0),
        request.isTrue("prove"));
  }

  @Override
  public List<Chart> run(Study study) {
    return which.stream()
        .flatMap(
            name ->
                name.equals("fragility")
                    ? removals(study)
                    : new Charts(study.run(new SummaryQuery(options))).named(name).stream())
        .toList();
  }

  private Stream<Chart> removals(Study study) {
    return Arrays.stream(study.termsOfInterest(options.terms()))
        .mapToObj(study.analysis().terms().names()::get)
        .map(term -> study.run(new FragilityQuery(term, limit, prove)).chart().get());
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
