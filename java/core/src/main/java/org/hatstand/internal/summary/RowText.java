package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import org.hatstand.internal.findings.Fact;
import org.hatstand.internal.findings.RowValues;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.RowLabels;
import org.hatstand.rules.Finding;

/** Says what the rows to look at are, do and hold. */
record RowText(Estimate fit, RowLabels names) {
  private static final int MOST_PREDICTORS = 4;

  List<String> of(Fact.RowsToSee rows) {
    List<String> labels = Words.shortenApart(names.of(rows.rows()), 80);
    List<String> lines = new ArrayList<>();
    for (Fact.NotableRow row : rows.described()) {
      String effect = row.effect().map(one -> ": " + effect(one)).orElse("");
      String values = values(row.values()).replaceFirst("(?<!\\.\\.\\.)$", ".");
      lines.add(
          "Row "
              + labels.get(lines.size())
              + " "
              + kind(row)
              + effect
              + ". It has "
              + values
              + weight(row.values()));
    }
    if (!lines.isEmpty() && (rows.suspect() || rows.decisive())) {
      String check =
          "Check such rows for a recording error, and report the fit with and without them.";
      lines.add(rows.suspect() ? check : "Report the fit with and without such rows.");
    }
    return lines;
  }

  private static String weight(RowValues values) {
    return values
        .weight()
        .map(
            weight -> {
              String size =
                  weight.whole()
                      ? " It has the weight of " + Words.count((long) weight.value(), "case")
                      : " Its weight is " + Words.significant(weight.value(), 3);
              return size + ", " + Words.significant(100 * weight.share(), 2) + "% of the total.";
            })
        .orElse("");
  }

  private static String kind(Fact.NotableRow row) {
    boolean remote = Finding.HIGH_LEVERAGE.isIn(row.findings());
    boolean influential = Finding.INFLUENTIAL.isIn(row.findings());
    String also = influential ? ", and is influential" : "";
    if (Finding.OUTLIER.isIn(row.findings())) {
      return "is an outlier" + (remote ? " with high leverage" : "") + also;
    } else if (remote) {
      return "has high leverage" + also;
    }
    String usual = row.effect().isEmpty() ? "breaks no rule by itself" : "is usual";
    return influential ? "is influential" : usual;
  }

  private String effect(Fact.RowEffect effect) {
    if (effect.loss().isPresent()) {
      return switch (effect.loss().get()) {
        case RANK -> "the model cannot be fitted without it";
        case SEPARATION -> "without it the data separate";
        case NO_CONVERGENCE -> "without it the fit does not converge";
      };
    }
    String noun = fit.terms().predictors().length == 1 ? "the slope of " : "the coefficient of ";
    boolean intercept = effect.on().column() == fit.terms().intercept();
    String name =
        effect.on().isRecombined()
            ? effect.on().name
            : intercept ? "the intercept" : noun + effect.on().name;
    String change = Sentences.change(effect.estimate(), effect.without());
    if (effect.approximate()) {
      change = change.replace(" to ", " to about ");
    }
    if (effect.scaleWithout().isPresent()) {
      change += ", and s " + Sentences.change(fit.scale(), effect.scaleWithout().getAsDouble());
    }
    return "without it " + name + " " + change;
  }

  private String values(RowValues values) {
    List<String> parts = new ArrayList<>();
    if (!Double.isNaN(values.response().value())) {
      String name = values.response().name().replaceFirst("^cbind\\(([^,()]+),.*", "share of $1");
      String part = cell(name, values.response(), true);
      if (values.predicted().isPresent()) {
        String predicted = Words.significant(values.predicted().getAsDouble(), 3);
        part += " (the other rows predict " + predicted + ")";
      }
      parts.add(part);
    }
    List<RowValues.Cell> shown = Lists.first(MOST_PREDICTORS, values.predictors());
    for (RowValues.Cell cell : shown) {
      parts.add(cell(cell.name(), cell, shown.indexOf(cell) < 2));
    }
    return String.join(", ", parts)
        + (values.predictors().size() > shown.size() ? ", ..." : "")
        + (values.combined() ? " (an unusual combination)" : "");
  }

  private static String cell(String name, RowValues.Cell cell, boolean withRange) {
    String text =
        Words.shorten(name, 40)
            + " = "
            + cell.level()
                .map(level -> Words.shorten(level, 40))
                .orElse(Words.significant(cell.value(), 4));
    if (cell.excess() == 0) {
      return text;
    } else if (cell.low() == cell.high()) {
      return text + " (rare)";
    }
    String side = cell.value() > cell.high() ? "high" : "low";
    String range = Words.significant(cell.low(), 3) + " to " + Words.significant(cell.high(), 3);
    return text + " (unusually " + side + (withRange ? ": most are " + range : "") + ")";
  }
}
