package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.subsets.Stability;
import org.hatstand.subsets.Stability.Change;

/**
 * Chooses what to tell about deleting one row or one cluster, the gravest fact first. It reassures
 * only about terms whose line in the table says {@link Change#NONE}.
 */
public final class Conclusions {
  private static final int MOST_OF_A_KIND = 3;

  /** A move of this many standard errors is told before the news that the tests hold. */
  private static final double GRAVE_SHIFT = 2;

  public final List<Sensitivity> sensitivities;
  public final double alpha;
  public final Fact.Holds holds;

  public final Unit unit;

  /** The units that the facts name, each with the column that it is named for. */
  final Map<Long, Integer> named = new LinkedHashMap<>();

  private final List<Fact> facts = new ArrayList<>();
  private final TermGroups groups;
  private final List<Sensitivity> changed;

  /** The hypotheses whose change is told with its numbers. */
  private final List<Sensitivity> inFull = new ArrayList<>();

  private final boolean troubled;

  /** Takes the terms of interest, and the rows that move them far. */
  public Conclusions(
      Evidence.Deletions deletions, List<Mover> movers, TermGroups groups, double alpha) {
    this(deletions, movers, groups, alpha, MOST_OF_A_KIND);
  }

  /** Tells up to {@code most} changes in full, and only lists the others. */
  Conclusions(
      Evidence.Deletions deletions, List<Mover> movers, TermGroups groups, double alpha, int most) {
    sensitivities = deletions.sensitivities();
    unit = deletions.unit();
    this.groups = groups;
    this.alpha = alpha;
    changed = changed(Change.SIGN, Change.SIGNIFICANCE);
    List<Stability> lines = Gaps.lines(sensitivities);
    List<Stability> held = lines.stream().filter(line -> line.changes() == Change.NONE).toList();
    holds = new Fact.Holds(held, sensitivities.size());
    // A rare level that goes with its only row is no news, beside the terms that hold.
    boolean otherNews = holds.most() || changesATest();
    Predicate<Sensitivity> minor =
        term -> otherNews && groups.isLevel(term.column) && term.loss() == Sensitivity.Loss.RANK;
    addLost(term -> !groups.isLevel(term.column));
    List<Sensitivity> effects = most > 0 ? addChangedEffects() : List.of();
    addChanges(changed.stream().filter(term -> !effects.contains(term)).toList(), most);
    addLost(minor.negate().and(term -> groups.isLevel(term.column)));
    Predicate<Mover> told =
        mover -> effects.stream().anyMatch(term -> term.column == mover.column());
    List<Mover> chosen = worthTelling(movers.stream().filter(told.negate()).toList());
    List<Stability> borderline =
        Gaps.lines(
            changed(Change.BORDERLINE).stream().filter(term -> !effects.contains(term)).toList());
    List<Fact.LostTest> testLost = Gaps.testLost(sensitivities);
    troubled =
        !facts.isEmpty() || !borderline.isEmpty() || !testLost.isEmpty() || !chosen.isEmpty();
    chosen.stream().filter(this::isGrave).forEach(mover -> addMove(mover, movers));
    addBorderline(borderline, most == MOST_OF_A_KIND);
    boolean quiet = facts.isEmpty();
    facts.addAll(Lists.first(MOST_OF_A_KIND, testLost));
    if (quiet && !holds.lines().isEmpty()) {
      facts.add(holds);
    }
    addLost(minor);
    if (!changesATest()) {
      chosen.stream().filter(mover -> !isGrave(mover)).forEach(mover -> addMove(mover, movers));
    }
  }

  boolean isGrave(Mover mover) {
    return mover.shift() >= GRAVE_SHIFT || mover.turns(alpha);
  }

  public List<Fact> facts() {
    return Collections.unmodifiableList(facts);
  }

  /** Tells whether some deletion changes a sign or a significance. */
  public boolean changesATest() {
    return !changed.isEmpty();
  }

  /** Tells whether every term was tested throughout, and nothing moves it. */
  boolean isCalm() {
    return holds.all() && !troubled;
  }

  private List<Sensitivity> changed(Change... kinds) {
    return sensitivities.stream()
        .filter(term -> List.of(kinds).contains(term.result().changes()))
        .sorted(
            Comparator.<Sensitivity, Boolean>comparing(term -> groups.isMarginal(term.column))
                .thenComparing(term -> term.result().changes())
                .thenComparingDouble(term -> -term.notable().get(0).move()))
        .toList();
  }

  private void addChanges(List<Sensitivity> terms, int most) {
    for (Sensitivity term : Lists.first(most, terms)) {
      facts.add(new Fact.ChangedTest(term.result()));
      named.putIfAbsent(term.result().deleted(), term.column);
      inFull.add(term);
    }
    if (terms.size() > most) {
      facts.add(new Fact.MoreChanges(Gaps.lines(terms.subList(most, terms.size())), false));
    }
  }

  /**
   * Tells as one fact what a unit does to a term's effects by level, and returns those it covers.
   */
  private List<Sensitivity> addChangedEffects() {
    Map<String, List<Sensitivity>> byTerm = new LinkedHashMap<>();
    sensitivities.stream()
        .filter(
            one ->
                !one.isJoint()
                    && !one.hypothesis.isRecombined()
                    && groups.hasEffectsByLevel(one.column))
        .forEach(
            one ->
                byTerm
                    .computeIfAbsent(groups.labels().get(one.column), key -> new ArrayList<>())
                    .add(one));
    List<Sensitivity> covered = new ArrayList<>();
    byTerm.forEach(
        (term, effects) ->
            EffectsByLevel.changed(
                    term,
                    effects,
                    groups.columnsOf(term, effects.get(0).hypothesis.given().terms()),
                    unit,
                    alpha)
                .ifPresent(
                    fact -> {
                      facts.add(fact);
                      String furthest = fact.changed().get(0).with().term();
                      named.putIfAbsent(
                          fact.unit(),
                          effects.get(0).hypothesis.given().terms().names().indexOf(furthest));
                      covered.addAll(effects);
                    }));
    return covered;
  }

  private void addBorderline(List<Stability> lines, boolean atLength) {
    int told = atLength && (lines.size() == 1 || facts.isEmpty()) ? 1 : 0;
    Lists.first(told, lines).forEach(line -> facts.add(new Fact.Borderline(line)));
    if (lines.size() > told) {
      facts.add(new Fact.MoreChanges(lines.subList(told, lines.size()), true));
    }
  }

  private void addLost(Predicate<Sensitivity> wanted) {
    List<Sensitivity> lost =
        sensitivities.stream().filter(wanted.and(term -> term.lostWithout() >= 0)).toList();
    if (!lost.isEmpty() && (facts.isEmpty() || lost.get(0).separates())) {
      named.putIfAbsent(lost.get(0).lostWithout(), lost.get(0).column);
    }
    Gaps.lost(lost).ifPresent(facts::add);
  }

  private void addMove(Mover top, List<Mover> all) {
    Predicate<Mover> lesser =
        mover ->
            mover.rows().equals(top.rows())
                && mover.shift() < top.shift()
                && (mover.rows().size() > 1
                    || inFull.stream().noneMatch(term -> shows(term, mover)));
    facts.add(new Fact.LargeMove(top, all.stream().filter(lesser).findFirst()));
    top.rows().forEach(row -> named.putIfAbsent(row, top.column()));
  }

  /**
   * Returns the largest move by one row that no change has shown, and the largest by a set of other
   * rows. A set must change a test, or else do more than any one row and much more than any of its
   * own.
   */
  private List<Mover> worthTelling(List<Mover> movers) {
    List<Mover> singles = movers.stream().filter(mover -> mover.rows().size() == 1).toList();
    Predicate<Mover> rivalled = mover -> singles.stream().anyMatch(one -> rivals(one, mover));
    Optional<Mover> set =
        movers.stream()
            .filter(mover -> mover.rows().size() > 1)
            .filter(mover -> Collections.disjoint(mover.rows(), named.keySet()))
            .filter(mover -> mover.turns(alpha) || !rivalled.test(mover))
            .min(Comparator.comparing(mover -> !mover.turns(alpha)));
    Optional<Mover> single =
        singles.stream()
            .filter(one -> set.stream().noneMatch(mover -> mover.rows().containsAll(one.rows())))
            .filter(one -> inFull.stream().noneMatch(term -> shows(term, one)))
            .findFirst();
    return movers.stream()
        .filter(mover -> Stream.concat(set.stream(), single.stream()).anyMatch(mover::equals))
        .toList();
  }

  private static boolean rivals(Mover one, Mover set) {
    return (set.rows().containsAll(one.rows()) ? 1.5 : 1) * one.shift() > set.shift();
  }

  private static boolean shows(Sensitivity change, Mover one) {
    return change.hypothesis.name.equals(one.hypothesis().name)
        && change.result().deleted() == one.rows().get(0);
  }
}
