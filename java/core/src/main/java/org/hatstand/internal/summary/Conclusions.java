package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Stability;
import org.hatstand.subsets.Stability.Change;

/**
 * Says whether the conclusions hold, the gravest finding first. It reassures only about terms whose
 * line in the table says {@link Change#NONE}.
 */
public final class Conclusions {
  private static final int MOST_SENTENCES = 3;

  /** A move of this many standard errors is told before the news that the tests hold. */
  private static final double GRAVE_SHIFT = 2;

  private final List<Sensitivity> sensitivities, holding;
  private final double alpha;
  private final String unit;
  private final RowLabels labels;
  private final List<String> sentences = new ArrayList<>();

  /** The units that the sentences name, each with the column that it is named for. */
  private final Map<Long, Integer> named = new LinkedHashMap<>();

  private final List<Mover> told = new ArrayList<>();
  private final boolean troubled;

  /** Takes what the deleted things are called, such as "row", and their names. */
  public Conclusions(
      List<Sensitivity> sensitivities,
      List<Mover> movers,
      TermGroups groups,
      double alpha,
      String unit,
      RowLabels labels) {
    this.sensitivities = sensitivities;
    this.alpha = alpha;
    this.unit = unit;
    this.labels = labels;
    List<Sensitivity> changed = changed(Change.SIGN, Change.SIGNIFICANCE);
    List<Sensitivity> borderline = changed(Change.BORDERLINE);
    holding =
        sensitivities.stream()
            .filter(sensitivity -> sensitivity.result().changes() == Change.NONE)
            .toList();
    // A rare level that goes with its only row is no news, beside the terms that hold.
    Predicate<Sensitivity> minor =
        sensitivity ->
            groups.isLevel(sensitivity.column)
                && sensitivity.loss() == Sensitivity.Loss.RANK
                && (mostHold() || !changed.isEmpty());
    addLost(sensitivity -> !groups.isLevel(sensitivity.column));
    Lists.first(MOST_SENTENCES, changed).forEach(this::addChange);
    if (changed.size() > MOST_SENTENCES) {
      sentences.add(
          "One "
              + unit
              + " also changes the conclusion on "
              + Gaps.terms(changed.subList(MOST_SENTENCES, changed.size()))
              + ".");
    }
    addLost(minor.negate().and(sensitivity -> groups.isLevel(sensitivity.column)));
    List<Mover> chosen = worthTelling(movers, changed);
    List<Mover> grave =
        chosen.stream()
            .filter(mover -> mover.shift() >= GRAVE_SHIFT || mover.turns(alpha))
            .toList();
    List<String> testLost = Gaps.testLost(sensitivities, unit, labels);
    troubled =
        !sentences.isEmpty() || !borderline.isEmpty() || !testLost.isEmpty() || !chosen.isEmpty();
    grave.forEach(mover -> addMover(mover, movers, allHold() && sentences.isEmpty()));
    if (borderline.size() == 1 || (!borderline.isEmpty() && sentences.isEmpty())) {
      addChange(borderline.get(0));
      borderline = borderline.subList(1, borderline.size());
    }
    if (!borderline.isEmpty()) {
      sentences.add(
          Gaps.terms(borderline)
              + (borderline.size() == 1 ? " is" : " are")
              + " borderline: one "
              + unit
              + " takes p just across "
              + Words.number(alpha)
              + ".");
    }
    boolean quiet = sentences.isEmpty();
    sentences.addAll(Lists.first(MOST_SENTENCES, testLost));
    if (quiet && !holding.isEmpty()) {
      sentences.add(whatHolds());
    }
    addLost(minor);
    chosen.stream()
        .filter(mover -> !grave.contains(mover) && changed.isEmpty())
        .forEach(mover -> addMover(mover, movers, false));
  }

  /** Returns the sentences. */
  public List<String> sentences() {
    return sentences;
  }

  /** Gives the findings, or says that there are none, and then the range of the first term. */
  List<String> withRange() {
    Optional<String> range =
        sensitivities.stream()
            .map(Sensitivity::result)
            .filter(line -> Double.isFinite(line.estimateMin()))
            .findFirst()
            .map(
                line ->
                    line.with().term()
                        + " runs from "
                        + Words.range(line.estimateMin(), line.estimateMax())
                        + ".");
    if (range.isEmpty() || changesATest()) {
      return sentences;
    }
    return allHold() && !troubled
        ? List.of(noneChanges() + ". Without one, " + range.get())
        : Lists.concat(sentences, List.of("Without one " + unit + ", " + range.get()));
  }

  /** Tells whether every term was tested after every deletion that was tried, and holds. */
  boolean allHold() {
    return holding.size() == sensitivities.size();
  }

  private boolean mostHold() {
    return 2 * holding.size() > sensitivities.size();
  }

  private boolean isExhaustive() {
    return holding.stream().allMatch(sensitivity -> sensitivity.result().exhaustive());
  }

  private String noneChanges() {
    return (isExhaustive() ? "No single " + unit : "None of the " + unit + "s that matter most")
        + " changes a test";
  }

  /** Tells whether any deletion changes a conclusion or moves an estimate far. */
  boolean isTroubled() {
    return troubled;
  }

  /** Returns the set of several rows that a sentence names, if one does. */
  Optional<List<Long>> set() {
    return told.stream().map(Mover::rows).filter(rows -> rows.size() > 1).findFirst();
  }

  boolean changesATest() {
    return !changed(Change.SIGN, Change.SIGNIFICANCE).isEmpty();
  }

  Map<Long, Integer> named() {
    return named;
  }

  private List<Sensitivity> changed(Change... kinds) {
    return sensitivities.stream()
        .filter(sensitivity -> List.of(kinds).contains(sensitivity.result().changes()))
        .sorted(
            Comparator.<Sensitivity, Change>comparing(sensitivity -> sensitivity.result().changes())
                .thenComparingDouble(sensitivity -> -sensitivity.notable().get(0).move()))
        .toList();
  }

  private void addChange(Sensitivity sensitivity) {
    Stability line = sensitivity.result();
    Coefficient with = line.with();
    Coefficient without = line.without();
    String gone = "without " + units(new long[] {line.deleted()});
    String before = " (" + Words.pBeside(with.pValue(), alpha) + ")";
    String after = " (" + Words.pBeside(without.pValue(), alpha) + ")";
    boolean was = with.pValue() < alpha;
    String sentence;
    if (without.pValue() < alpha && with.estimate() * without.estimate() < 0) {
      sentence =
          (was ? " is significantly " + side(with) : " is not significant")
              + before
              + ", but "
              + gone
              + " it is significantly "
              + side(without)
              + after;
    } else if (line.changes() == Change.BORDERLINE) {
      sentence =
          " is borderline"
              + before
              + ": it "
              + (was ? "is not" : "becomes")
              + " significant "
              + gone
              + after;
    } else {
      sentence =
          (was
                  ? " is significant" + before + ", but not "
                  : " is not significant" + before + ", but is ")
              + gone
              + after;
    }
    boolean slight = line.changes() == Change.BORDERLINE;
    sentences.add(
        with.term()
            + sentence
            + "."
            + (slight
                ? ""
                : " Its estimate "
                    + Sentences.change(with.estimate(), without.estimate(), false)
                    + "."));
    if (!slight) {
      named.putIfAbsent(line.deleted(), sensitivity.column);
    }
  }

  private static String side(Coefficient line) {
    return line.estimate() > 0 ? "positive" : "negative";
  }

  private void addLost(Predicate<Sensitivity> wanted) {
    List<Sensitivity> lost =
        sensitivities.stream()
            .filter(sensitivity -> sensitivity.lostWithout() >= 0)
            .filter(wanted)
            .toList();
    if (!lost.isEmpty()) {
      sentences.add(String.join(" ", Gaps.lost(lost, unit, labels)));
      if (sentences.size() == 1 || lost.get(0).separates()) {
        named.putIfAbsent(lost.get(0).lostWithout(), lost.get(0).column);
      }
    }
  }

  /**
   * Returns the largest move by one row that no change has shown, and the largest by a set of other
   * rows. A set must change a test, or else do more than any one row and much more than any of its
   * own.
   */
  private List<Mover> worthTelling(List<Mover> movers, List<Sensitivity> changed) {
    List<Mover> singles = movers.stream().filter(mover -> mover.rows().size() == 1).toList();
    Optional<Mover> set =
        movers.stream()
            .filter(
                mover ->
                    mover.rows().size() > 1 && Collections.disjoint(mover.rows(), named.keySet()))
            .filter(
                mover ->
                    mover.turns(alpha)
                        || singles.stream()
                            .noneMatch(
                                one ->
                                    (mover.rows().containsAll(one.rows()) ? 1.5 : 1) * one.shift()
                                        > mover.shift()))
            .min(Comparator.comparing(mover -> !mover.turns(alpha)));
    Optional<Mover> single =
        singles.stream()
            .filter(one -> set.stream().noneMatch(mover -> mover.rows().containsAll(one.rows())))
            .filter(
                one ->
                    changed.stream()
                        .noneMatch(
                            sensitivity ->
                                sensitivity.column == one.column()
                                    && sensitivity.result().deleted() == one.rows().get(0)))
            .findFirst();
    return movers.stream()
        .filter(mover -> Stream.concat(set.stream(), single.stream()).anyMatch(mover::equals))
        .toList();
  }

  private void addMover(Mover top, List<Mover> all, boolean first) {
    String clause =
        "without "
            + units(top.positions())
            + (top.rows().size() > 1 ? " together, " : ", ")
            + move(top)
            + " ("
            + Words.significant(top.shift(), top.shift() < 10 ? 3 : 2)
            + " standard errors"
            + turn(top)
            + ")"
            + all.stream()
                .filter(mover -> mover.rows().equals(top.rows()) && mover.shift() < top.shift())
                .limit(1)
                .map(mover -> ", and " + move(mover))
                .collect(Collectors.joining())
            + ".";
    told.add(top);
    sentences.add(first ? noneChanges() + ", but " + clause : Words.capital(clause));
    top.rows().forEach(row -> named.putIfAbsent(row, top.column()));
  }

  private String turn(Mover mover) {
    boolean was = mover.with().pValue() < alpha;
    return !mover.turns(alpha)
        ? ""
        : ", and "
            + (was ? "no longer" : "now")
            + " significant at "
            + Words.pBeside(mover.without().pValue(), alpha);
  }

  private String move(Mover mover) {
    return (sensitivities.size() == 1 ? "the slope of " : "")
        + mover.with().term()
        + " "
        + Sentences.change(mover.with().estimate(), mover.without().estimate(), false);
  }

  private String whatHolds() {
    List<String> parts = new ArrayList<>();
    for (boolean significant : new boolean[] {true, false}) {
      List<Sensitivity> some =
          holding.stream()
              .filter(sensitivity -> sensitivity.result().with().pValue() < alpha == significant)
              .toList();
      if (!some.isEmpty()) {
        parts.add(
            (some.size() > 3 || Gaps.terms(some).length() > 45
                    ? Words.count(some.size(), "term")
                    : Gaps.terms(some))
                + (some.size() == 1 ? " stays " : " stay ")
                + (significant ? "significant" : "insignificant"));
      }
    }
    String without =
        "without any one " + (isExhaustive() ? unit : "of the " + unit + "s that matter most");
    String opening =
        allHold()
            ? (sensitivities.size() == 1 ? "The conclusion holds " : "The conclusions hold ")
                + without
                + ": "
            : mostHold()
                ? "Most conclusions hold " + without + ": "
                : Words.capital(without) + ", ";
    return opening + String.join(", and ", parts) + ".";
  }

  private String units(long[] positions) {
    return Sentences.named(unit, positions, labels);
  }
}
