package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.findings.Conclusions;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;

/** Whether the conclusions hold, the rows to look at and the model, on one screen. */
public record Summary(Findings findings, Remarks remarks) {
  private static final int TABLE_ROWS = 5;
  private static final int MOST_COEFFICIENTS = 14;

  /** Returns the conclusions, the verdict on the rows, and what is wrong with the model. */
  public List<String> sentences() {
    return Stream.of(lead(), List.of(VerdictText.of(findings.verdict())), rows(), faults(false))
        .flatMap(List::stream)
        .toList();
  }

  /** Returns the whole summary. Notices are left out where the front end shows them elsewhere. */
  public Document document(boolean withNotices) {
    String title = Words.shorten(findings.evidence.naming().title(), 100);
    Document document = opening(withNotices).heading(title + ": " + fitLine());
    if (withNotices) {
      remarks.notices().forEach(notice -> document.paragraph(notice, Document.Tone.NOTE));
    }
    document.append(StabilityText.coefficients(findings.evidence, MOST_COEFFICIENTS));
    return findings.standouts.isEmpty()
        ? document
        : document.append(new RowTables(findings).text(TABLE_ROWS));
  }

  /** Returns the model's size and main figures. */
  public String fitLine() {
    String rows = Words.count(findings.fit.counts().used(), "row");
    String coefficients = Words.count(findings.fit.terms().rank(), "coefficient");
    return String.join(
        ", ", Lists.concat(List.of(rows, coefficients), FitText.figures(findings.fit)));
  }

  /** Returns the {@link #sentences} as a document. */
  public Document opening(boolean withWarnings) {
    Document document = new Document();
    if (withWarnings) {
      remarks.warnings().forEach(warning -> document.paragraph(warning, Document.Tone.WARNING));
    }
    List<String> lead = lead();
    document.paragraph(lead.get(0), Document.Tone.LEAD);
    lead.subList(1, lead.size()).forEach(document::paragraph);
    document.paragraph(VerdictText.of(findings.verdict()), Document.Tone.LABEL).items(rows());
    List<String> faults = faults(false);
    return faults.isEmpty()
        ? document
        : document.paragraph("Check the model:", Document.Tone.LABEL).items(faults);
  }

  /** Orders the facts that stand above the verdict. */
  private List<String> lead() {
    Evidence evidence = findings.evidence;
    Conclusions rows = findings.ofRows;
    FactText words = new FactText(rows);
    if (findings.nothingTested().isPresent()) {
      return words.of(findings.nothingTested());
    }
    List<String> lines = new ArrayList<>(words.of(rows.facts()));
    for (Conclusions way : evidence.clusters()) {
      boolean first =
          way.changesATest() ? !rows.changesATest() : way.isTroubled() && !rows.isTroubled();
      lines.addAll(first ? 0 : lines.size(), new FactText(way).of(way.withRange()));
    }
    List<String> untestable = words.of(Gaps.untestable(evidence.sensitivities()));
    lines.addAll(rows.changesATest() ? lines.size() : 0, untestable);
    if (evidence.options().terms().isEmpty()) {
      lines.addAll(words.of(Gaps.passedOver(evidence.groups(), findings.fit.terms())));
    }
    lines.addAll(0, faults(true));
    // Rows that hide each other are just those that single deletions cannot show.
    lines.addAll(rows.changesATest() ? lines.size() : 0, words.of(findings.masked()));
    return lines;
  }

  private List<String> rows() {
    RowText words = new RowText(findings.fit, findings.evidence.naming());
    return findings.rowsToSee().map(words::of).orElse(List.of());
  }

  private List<String> faults(boolean undermining) {
    return findings.faults().stream()
        .filter(fault -> fault.undermines() == undermining)
        .map(fault -> fault.check().advice())
        .toList();
  }
}
