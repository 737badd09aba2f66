package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Fact;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.findings.Headline;
import org.hatstand.internal.findings.InstrumentFacts;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;

/** Whether the conclusions hold, the rows to look at and the model, on one screen. */
public record Summary(Findings findings, Remarks remarks) {
  private static final int TABLE_ROWS = 5;
  private static final int MOST_COEFFICIENTS = 14;

  /** Returns the conclusions, the verdict on the rows, and what is wrong with the model. */
  public List<String> sentences() {
    return Stream.of(
            lead(),
            scope(),
            List.of(VerdictText.of(findings.verdict())),
            rows(),
            faults(false),
            unchecked())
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
    boolean weighted = findings.standouts.filter(found -> found.totalWeight() > 0).isPresent();
    List<String> size =
        List.of(weighted ? rows.replace(" row", " weighted row") : rows, coefficients);
    return String.join(", ", Lists.concat(size, FitText.figures(findings.fit)));
  }

  /** Returns the {@link #sentences} as a document. */
  public Document opening(boolean withWarnings) {
    return headline(withWarnings).append(verdict());
  }

  /** Returns what is told of the conclusions. */
  public Document headline(boolean withWarnings) {
    Document document = new Document();
    if (withWarnings) {
      remarks.warnings().forEach(warning -> document.paragraph(warning, Document.Tone.WARNING));
    }
    List<String> lead = lead();
    document.paragraph(lead.get(0), Document.Tone.LEAD);
    lead.subList(1, lead.size()).forEach(document::paragraph);
    scope().forEach(line -> document.paragraph(line, Document.Tone.NOTE));
    return document;
  }

  /** Returns what is told of the rows and of the model. */
  public Document verdict() {
    Document document =
        new Document()
            .paragraph(VerdictText.of(findings.verdict()), Document.Tone.LABEL)
            .items(rows());
    List<String> faults = faults(false);
    if (!faults.isEmpty()) {
      document.paragraph("Check the model:", Document.Tone.LABEL).items(faults);
    }
    unchecked().forEach(line -> document.paragraph(line, Document.Tone.NOTE));
    return document;
  }

  /** Orders the facts that stand above the verdict. */
  private List<String> lead() {
    Headline headline = findings.headline;
    FactText words = new FactText(findings.ofRows);
    if (findings.nothingTested().isPresent()) {
      return words.of(findings.nothingTested());
    }
    List<String> lines = new ArrayList<>();
    InstrumentFacts instruments = findings.evidence.instruments();
    for (Headline.Told one : headline.told()) {
      lines.add(
          new FactText(one.about(), instruments.undermineTests())
              .of(one.fact(), lines.isEmpty() && one.about().equals(findings.ofRows)));
    }
    FitText.ofRefits(findings.fit).filter(any -> !lines.isEmpty()).ifPresent(lines::add);
    List<Sensitivity> all = findings.evidence.sensitivities();
    boolean later =
        headline.opensWithAChange()
            || (headline.hasLeadingTerms()
                && all.stream()
                    .noneMatch(
                        one ->
                            one.whyUntested().isPresent()
                                && findings.evidence.leads(one.hypothesis)));
    lines.addAll(later ? lines.size() : 0, words.of(Gaps.untestable(all)));
    lines.addAll(0, faults(true));
    lines.addAll(
        instruments.lead() ? 0 : Math.min(1, lines.size()),
        StageText.of(instruments, findings.ofRows.alpha));
    lines.addAll(findings.opensWithMasked() ? 0 : lines.size(), words.of(findings.masked()));
    return lines;
  }

  /** Says what was left out, and why one term leads. */
  private List<String> scope() {
    Evidence evidence = findings.evidence;
    List<String> lines = new ArrayList<>();
    FactText words = new FactText(findings.ofRows);
    lines.addAll(words.of(Gaps.conditional(evidence.sensitivities(), evidence.groups())));
    lines.addAll(words.of(Gaps.judgedJointly(evidence.sensitivities())));
    if (evidence.options().terms().isEmpty() && findings.nothingTested().isEmpty()) {
      lines.addAll(words.of(Gaps.passedOver(evidence.groups(), findings.fit.terms())));
    }
    if (evidence.ofGroups().isEmpty() && findings.nothingTested().isEmpty()) {
      lines.addAll(
          words.of(evidence.sampling().groups().stream().map(Fact.GroupsNotDeleted::new).toList()));
    }
    for (Fact.Choice choice : findings.choice().stream().toList()) {
      String why =
          evidence.first().stream().anyMatch(evidence.groups()::isEventStudy)
              ? "The event study leads."
              : !evidence.instruments().facts().isEmpty()
                  ? (evidence.first().size() == 1
                      ? "The endogenous regressor leads."
                      : "The endogenous regressors lead.")
                  : choice.first()
                      ? "The formula's first term leads."
                      : "The strongest finding leads.";
      lines.add(
          why
              + " To follow another, name it, as in "
              + evidence.naming().syntax().summaryOf(choice.another())
              + ".");
    }
    return lines;
  }

  private List<String> rows() {
    RowText words = new RowText(findings.fit, findings.ofRows.unit.labels());
    return findings.rowsToSee().map(words::of).orElse(List.of());
  }

  /** Several faults may have one remedy, which is the last sentence of each, and is given once. */
  private List<String> faults(boolean undermining) {
    List<String> lines = new ArrayList<>();
    Set<String> remedies = new HashSet<>();
    for (Fact.FailedCheck fault : findings.faults.told()) {
      String advice = fault.check().advice();
      int last = advice.lastIndexOf(". ") + 1;
      boolean repeats = last > 0 && !remedies.add(advice.substring(last));
      if (fault.undermines() == undermining) {
        lines.add(repeats ? advice.substring(0, last) : advice);
      }
    }
    return lines;
  }

  private List<String> unchecked() {
    return findings.unchecked().map(CheckText::unchecked).stream().toList();
  }
}
