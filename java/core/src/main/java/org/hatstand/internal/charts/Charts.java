package org.hatstand.internal.charts;

import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Headline;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.Summary;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Lists;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;

/** The plots, by name. */
public final class Charts {
  private static final List<String> NAMED =
      List.of("influence", "fit", "stability", "residuals", "qq", "fragility");

  private final Summary summary;
  private final Plotting plotting;

  /** Chooses the rows to draw. */
  public Charts(Summary summary) {
    this.summary = summary;
    plotting = new Plotting(summary.findings());
  }

  /** Returns the charts with one of the names above, or the index plots of a measure. */
  public List<Chart> named(String name) {
    List<String> measures = Arrays.stream(Measure.values()).map(Measure::label).toList();
    Choices.index("plot", name, Lists.concat(NAMED, measures));
    return switch (name) {
      case "influence" -> List.of(new InfluenceChart(plotting, plotting.fit).draw());
      case "fit" -> {
        prepare(List.of(Measure.DFBETAS));
        yield plotting.terms().stream()
            .map(term -> new FitChart(plotting.of(term), term).draw())
            .toList();
      }
      case "stability" -> {
        plotting.fit.model().require("The stability plot", Set.of(Refits.class));
        if (plotting.findings.nothingTested().isPresent()) {
          throw new InputException("There is no stability to plot: " + summary.sentences().get(0));
        }
        // The plot must not say "holds" under a headline that says otherwise.
        Optional<Unit> unit = plotting.findings.headline.focus().map(Headline.Focus::unit);
        List<Evidence.Deletions> ways = plotting.evidence.ways();
        yield stability(
            ways.stream()
                .filter(way -> unit.equals(Optional.of(way.unit())))
                .findFirst()
                .orElse(ways.get(0)),
            Optional.empty());
      }
      case "residuals" -> List.of(new ResidualCharts(plotting, plotting.fit).againstFitted());
      case "qq" -> List.of(new ResidualCharts(plotting, plotting.fit).quantiles());
      default -> indices(Measure.named(name));
    };
  }

  private List<Chart> indices(Measure measure) {
    prepare(List.of(measure));
    if (!measure.isPerTerm()) {
      return List.of(new IndexChart(plotting, plotting.fit).draw(Column.of(measure)));
    }
    return plotting.terms().stream()
        .map(
            term -> {
              Plotting own = plotting.of(term);
              return new IndexChart(own, own.fit).draw(new Column(measure, term.column()));
            })
        .toList();
  }

  /** Returns a chart for each main hypothesis over one kind of unit, but for one that is shown. */
  public List<Chart> stability(Evidence.Deletions way, Optional<Sensitivity> shown) {
    return main(way, plotting.evidence.first()).stream()
        .filter(term -> !shown.equals(Optional.of(term)))
        .map(term -> stability(way.unit(), term))
        .toList();
  }

  public Chart stability(Unit unit, Sensitivity term) {
    StabilityChart chart = new StabilityChart(term, unit, plotting.findings.ofRows.alpha);
    return unit.isRow()
        ? chart.ofRows(
            term.isJoint() ? Optional.empty() : plotting.findings.setComparison(term.hypothesis))
        : chart.ofGroups();
  }

  /** Draws the deletions of the user's own groups, which needs no summary. */
  public static List<Chart> ofGroups(Evidence.Deletions way, Set<Integer> first, double alpha) {
    List<Chart> charts =
        main(way, first).stream()
            .map(term -> new StabilityChart(term, way.unit(), alpha).ofGroups())
            .toList();
    if (charts.isEmpty()) {
      throw new InputException("There is no stability to plot: the data separate.");
    }
    return charts;
  }

  /** Of many hypotheses, returns the first term's, those that change, and those that move most. */
  private static List<Sensitivity> main(Evidence.Deletions way, Set<Integer> first) {
    List<Sensitivity> all = way.sensitivities().stream().filter(term -> !term.separated).toList();
    Comparator<Sensitivity> gravest =
        Comparator.<Sensitivity, Boolean>comparing(term -> !first.contains(term.column))
            .thenComparing(term -> term.result().changes())
            .thenComparingDouble(
                term ->
                    -term.notable().stream()
                        .mapToDouble(Sensitivity.Deleted::move)
                        .max()
                        .orElse(0));
    List<Sensitivity> chosen = all.stream().sorted(gravest).limit(Plotting.MOST_TERMS).toList();
    return all.stream().filter(chosen::contains).toList();
  }

  /** Takes one pass for the charts of several measures. */
  public void prepare(Collection<Measure> measures) {
    plotting.rows.prepare(
        measures.stream().flatMap(measure -> plotting.columns(measure).stream()).toList());
  }
}
