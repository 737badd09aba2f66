package org.hatstand.internal.rules;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Limits;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Flag;
import org.hatstand.rules.Rule;
import org.hatstand.rules.RuleSet;

/** Applies a rule set to rows. */
public final class Judge implements Serializable {
  private static final long serialVersionUID = 1;

  /** A judgement packs the findings, and above them those that an undefined value leaves open. */
  private static final int OPEN = Finding.values().length;

  /** The number of different judgements. */
  public static final int JUDGEMENTS = 1 << (2 * OPEN);

  private final List<Rule> rules;
  private final Evaluator evaluator;

  /** Works out the set's thresholds for this fit. */
  public Judge(Analysis analysis, RuleSet set) {
    rules = set.resolve(analysis);
    evaluator = new Evaluator(set.alpha());
    Model model = analysis.estimate().model();
    for (Rule rule : rules) {
      if (!rule.measure().isOfferedBy(model)) {
        throw new InputException(
            "The rule set '%s' needs %s, which has no meaning for %s."
                    .formatted(set.name(), rule.measure().label(), model.kind())
                + " Use default, stat501 or percentile.");
      }
    }
  }

  /** Returns the conventional cut-offs, for drawing a measure that the chosen rules leave out. */
  public static List<Rule> conventional(Analysis analysis) {
    return RuleSet.named("belsley").resolve(analysis);
  }

  public List<Rule> rules() {
    return rules;
  }

  /** Returns the evaluator that goes with the set's α. */
  public Evaluator evaluator() {
    return evaluator;
  }

  /** Tells whether any rule can give a finding. */
  public boolean looksFor(Finding finding) {
    return rules.stream().anyMatch(rule -> rule.finding().equals(Optional.of(finding)));
  }

  /** Returns each row's findings, packed as {@link Finding#isIn} reads them. */
  public int[] findings(RowEffects rows) {
    return Arrays.stream(judgements(rows)).map(Judge::findings).toArray();
  }

  public int[] findings(RowSample sample) {
    return Arrays.stream(judgements(sample)).map(Judge::findings).toArray();
  }

  public static int findings(int judgement) {
    return judgement & ((1 << OPEN) - 1);
  }

  /** Tells whether a judgement neither makes a finding nor has the values to rule it out. */
  public static boolean leavesOpen(int judgement, Finding finding) {
    return !finding.isIn(judgement) && finding.isIn(judgement >> OPEN);
  }

  /** Returns each row's judgement, which is zero if it passes every rule. */
  public int[] judgements(RowEffects rows) {
    return judgements(rows.size(), column -> evaluator.values(column, rows));
  }

  public int[] judgements(RowSample sample) {
    return judgements(sample.size(), sample::values);
  }

  private int[] judgements(int size, Function<Column, double[]> columns) {
    int[] judgements = new int[size];
    for (Rule rule : rules) {
      int bit = rule.finding().map(Finding::packed).orElse(0);
      double[] values = columns.apply(rule.column());
      for (int i = 0; i < size; i++) {
        if (rule.flags(values[i])) {
          judgements[i] |= bit;
        } else if (Double.isNaN(values[i]) || Double.isNaN(rule.threshold())) {
          judgements[i] |= bit << OPEN;
        }
      }
    }
    return judgements;
  }

  /** Returns the packed findings of every input row. */
  public int[] verdict(Analysis analysis) {
    int[] findings = new int[Limits.arrayLength(analysis.rows().count(), "The verdict")];
    analysis.scan(Scan.each(rows -> copyFindings(rows, findings)));
    return findings;
  }

  private void copyFindings(RowEffects rows, int[] all) {
    System.arraycopy(findings(rows), 0, all, (int) rows.position(0), rows.size());
  }

  /** Returns every flag, by row and then by rule. */
  public List<Flag> flags(Analysis analysis) {
    List<Flag> flags = analysis.scan(Scan.collect(this::addFlags));
    flags.sort(Comparator.comparingLong(Flag::row));
    return Collections.unmodifiableList(flags);
  }

  private void addFlags(RowEffects rows, List<Flag> found) {
    for (Rule rule : rules) {
      double[] values = evaluator.values(rule.column(), rows);
      for (int i = 0; i < rows.size(); i++) {
        if (rule.flags(values[i])) {
          found.add(new Flag(rows.position(i), rule, values[i]));
        }
      }
    }
  }
}
