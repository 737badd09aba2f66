package org.hatstand.internal.report;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.charts.Charts;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.HtmlWriter;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.findings.Headline;
import org.hatstand.internal.findings.PlottedRows;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.internal.summary.CheckText;
import org.hatstand.internal.summary.RowTables;
import org.hatstand.internal.summary.Sentences;
import org.hatstand.internal.summary.StabilityText;
import org.hatstand.internal.summary.SubsetText;
import org.hatstand.internal.summary.Summary;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.subsets.Comparison;

/** One self-contained HTML page: no script, and nothing loaded from anywhere. */
public final class Report {
  private static final int TABLE_ROWS = 60, FIRST_ROWS = 10;
  private static final List<Measure> INDEXED =
      List.of(
          Measure.COOKS_DISTANCE,
          Measure.RSTUDENT,
          Measure.HAT,
          Measure.DFFITS,
          Measure.CDR,
          Measure.DFBETAS);

  private static final List<String> GLOSSARY =
      List.of(
          "Outlier: a row whose y is far from what the other rows predict.",
          "High leverage: a row whose predictors are far from the other rows'. It can pull the fit,"
              + " but need not.",
          "Influential: a row whose deletion changes the result noticeably.",
          "Masked outlier: one of a group of outliers that hide each other from single-row"
              + " measures.",
          "Borderline: one row takes the p value across the level of the test, but moves t by less"
              + " than 0.5.",
          "hat: the leverage, from 0 to 1. Its average is the number of coefficients over the"
              + " number of rows.",
          "rstudent: the residual in standard errors, judged by the fit without the row.",
          "cooks_distance, or D: how far all coefficients move together when the row is deleted.",
          "dffits: how far the row's own prediction moves, in standard errors.",
          "dfbetas: how far one coefficient moves, in standard errors.",
          "cdr: R-squared without the row over R-squared with it. Above 1, the row worsens the"
              + " fit.",
          "Added-variable plot: y against one predictor, both cleared of the other predictors. Its"
              + " slope is that coefficient.");

  private Report() {}

  /** Returns the page. {@code extras} are sections on chosen rows, groups or fragility. */
  public static String html(Summary summary, List<Document> extras) {
    Findings findings = summary.findings();
    Evidence evidence = findings.evidence;
    Standouts standouts = findings.standouts.orElseThrow();
    Naming naming = evidence.naming();
    Charts charts = new Charts(summary);
    List<Measure> indexed =
        Lists.concat(List.of(standouts.focus.measure()), INDEXED).stream()
            .distinct()
            .filter(measure -> measure.isOfferedBy(findings.fit.model()))
            .toList();
    charts.prepare(indexed);
    Document page = summary.verdict().heading("The model").paragraph(summary.fitLine());
    summary.remarks().notices().forEach(notice -> page.paragraph(notice, Document.Tone.NOTE));
    page.append(StabilityText.coefficients(evidence, TABLE_ROWS));
    for (Evidence.Deletions way :
        findings.nothingTested().isEmpty() ? evidence.ways() : List.<Evidence.Deletions>of()) {
      page.heading("Does the conclusion hold without one " + way.unit().noun() + "?")
          .add(
              new Document.Figures(
                  charts.stability(
                      way, findings.headline.focus().map(Headline.Focus::sensitivity))))
          .append(StabilityText.table(way));
    }
    page.heading("Which rows, and how they pull")
        .paragraph(legend(findings.plotted()), Document.Tone.NOTE)
        .add(new Document.Figures(Lists.concat(charts.named("influence"), charts.named("fit"))));
    Optional<Comparison> comparison = findings.comparison();
    comparison.ifPresent(both -> page.append(SubsetText.comparison(both, naming.rows())));
    page.append(CheckText.of(evidence.checks()));
    // The oldest saved fits of a family have no fitted values, and are those without refits.
    boolean fitted = evidence.analysis().canRefit();
    // Only sums of squares assume normal errors.
    List<Chart> quantiles =
        findings
            .fit
            .facet(SumsOfSquares.class)
            .map(squares -> charts.named("qq"))
            .orElse(List.of());
    page.add(
        new Document.Figures(
            Lists.concat(fitted ? charts.named("residuals") : List.of(), quantiles)));
    List<Chart> indices =
        indexed.stream().flatMap(measure -> charts.named(measure.label()).stream()).toList();
    page.heading("Influence on what?")
        .paragraph(
            "Dashed lines are the rules' cut-offs. For a measure that the rules leave out they are"
                + " the conventional ones of Belsley, Kuh and Welsch, which about one clean row in"
                + " twenty exceeds.",
            Document.Tone.NOTE)
        .add(new Document.Figures(indices));
    page.append(new RowTables(findings).text(TABLE_ROWS));
    Optional<RobustOutliers> masking = evidence.robust().filter(found -> found.hidden().length > 0);
    masking.ifPresent(found -> page.append(SubsetText.masked(found.apart(), naming.rows())));
    // What the user asked for stays open.
    Document shown = summary.headline(true);
    findings.headline.focus().ifPresent(focus -> shown.append(evidence(focus, findings, charts)));
    shown.append(page.folded());
    extras.forEach(shown::append);
    shown.add(new Document.Fold("Glossary", new Document().items(GLOSSARY)));
    String title = HtmlWriter.escape(Words.shorten(naming.title(), 200));
    return """
    <!DOCTYPE html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" \
    content="default-src 'none'; style-src 'unsafe-inline'">
    <title>Influence in %s</title>
    <style>
    %s</style>
    </head>
    <body>
    <h1>%s</h1>
    %s</body>
    </html>
    """
        .formatted(title, styleSheet(), title, shown.html());
  }

  /** Returns the figure and the with-and-without table for what the first line names. */
  private static Document evidence(Headline.Focus focus, Findings findings, Charts charts) {
    Sensitivity term = focus.sensitivity();
    Document document =
        new Document().add(new Document.Figures(List.of(charts.stability(focus.unit(), term))));
    for (Comparison both : findings.comparison(focus).stream().toList()) {
      String name =
          findings.opensWithMasked()
              ? Sentences.named(findings.ofRows.unit, both.rows())
              : Sentences.named(focus.unit(), focus.deleted());
      List<Comparison.Change> all = both.changes();
      IntStream others =
          findings.evidence.hypotheses().stream()
              .filter(one -> !one.isRecombined() && !term.hypothesis.isRecombined())
              .flatMapToInt(Hypothesis::involved)
              .filter(
                  j ->
                      all.get(j).significanceChanged()
                          || findings.evidence.terms().length <= FIRST_ROWS);
      List<Comparison.Change> shown =
          IntStream.concat(Arrays.stream(term.hypothesis.columns), others)
              .distinct()
              .limit(FIRST_ROWS)
              .mapToObj(all::get)
              .toList();
      document
          .paragraph("With and without " + name, Document.Tone.LABEL)
          .append(SubsetText.sideBySide(both, shown, term.hypothesis.isRecombined()));
    }
    return document;
  }

  private static String legend(PlottedRows rows) {
    String hover =
        "Hover over a point for its row. A row of leverage one is drawn at 0 where its value is"
            + " undefined.";
    String sampled =
        " Each plot shows %s rows drawn at random, the flagged rows and the top %s rows by each"
            + " main measure, so extreme rows look more common than they are.";
    return rows.isWhole() ? hover : hover + sampled.formatted(PlottedRows.SAMPLE, PlottedRows.TOP);
  }

  private static String styleSheet() {
    return HtmlWriter.CHART_STYLE + HtmlWriter.styleSheet(Report.class, "report.css");
  }
}
