package org.hatstand.internal.charts;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Refits;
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
    Estimate fit = plotting.fit;
    return switch (name) {
      case "influence" -> List.of(new InfluenceChart(plotting, fit).draw());
      case "fit" -> {
        prepare(List.of(Measure.DFBETAS));
        yield new FitCharts(plotting, fit).draw(plotting.findings.comparison());
      }
      case "stability" -> {
        fit.model().require("The stability plot", Set.of(Refits.class));
        if (plotting.findings.nothingTested().isPresent()) {
          throw new InputException("There is no stability to plot: " + summary.sentences().get(0));
        }
        yield new StabilityCharts(plotting).draw();
      }
      case "residuals" -> List.of(new ResidualCharts(plotting, fit).againstFitted());
      case "qq" -> List.of(new ResidualCharts(plotting, fit).quantiles());
      default -> {
        Measure measure = Measure.named(name);
        prepare(List.of(measure));
        yield plotting.columns(measure).stream().map(new IndexChart(plotting, fit)::draw).toList();
      }
    };
  }

  /** Takes one pass for the charts of several measures. */
  public void prepare(Collection<Measure> measures) {
    plotting.rows.prepare(
        measures.stream().flatMap(measure -> plotting.columns(measure).stream()).toList());
  }
}
