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
import org.hatstand.rows.RowLabels;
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

  /** What the deleted things are called, such as "row". */
  public final String unit;

  public final RowLabels labels;

  /** The units that the facts name, each with the column that it is named for. */
  final Map<Long, Integer> named = new LinkedHashMap<>();

  private final List<Fact> facts = new ArrayList<>();
  private final List<Sensitivity> changed;
  private final boolean troubled;

  /** Takes the terms of interest, and the rows that move them far. */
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
    changed = changed(Change.SIGN, Change.SIGNIFICANCE);
    List<Stability> lines = Gaps.lines(sensitivities);
    List<Stability> held = lines.stream().filter(line -> line.changes() == Change.NONE).toList();
    holds = new Fact.Holds(held, sensitivities.size());
    // A rare level that goes with its only row is no news, beside the terms that hold.
    boolean otherNews = holds.most() || changesATest();
    Predicate<Sensitivity> minor =
        term -> otherNews && groups.isLevel(term.column) && term.loss() == Sensitivity.Loss.RANK;
    addLost(term -> !groups.isLevel(term.column));
    addChanges();
    addLost(minor.negate().and(term -> groups.isLevel(term.column)));
    List<Mover> chosen = worthTelling(movers);
    List<Stability> borderline = Gaps.lines(changed(Change.BORDERLINE));
    List<Fact.LostTest> testLost = Gaps.testLost(sensitivities);
    troubled =
        !facts.isEmpty() || !borderline.isEmpty() || !testLost.isEmpty() || !chosen.isEmpty();
    Predicate<Mover> grave = mover -> mover.shift() >= GRAVE_SHIFT || mover.turns(alpha);
    chosen.stream().filter(grave).forEach(mover -> addMove(mover, movers));
    addBorderline(borderline);
    boolean quiet = facts.isEmpty();
    facts.addAll(Lists.first(MOST_OF_A_KIND, testLost));
    if (quiet && !holds.lines().isEmpty()) {
      facts.add(holds);
    }
    addLost(minor);
    if (!changesATest()) {
      chosen.stream().filter(grave.negate()).forEach(mover -> addMove(mover, movers));
    }
  }

  public List<Fact> facts() {
    return Collections.unmodifiableList(facts);
  }

  /** Unless a test changes, adds the range of the first term. If all is calm, that is enough. */
  public List<Fact> withRange() {
    for (Stability line : Gaps.lines(sensitivities)) {
      if (!changesATest() && Double.isFinite(line.estimateMin())) {
        return Lists.concat(isCalm() ? List.of() : facts, List.of(new Fact.EstimateRange(line)));
      }
    }
    return facts();
  }

  /** Tells whether some deletion changes a sign or a significance. */
  public boolean changesATest() {
    return !changed.isEmpty();
  }

  /** Tells whether any deletion changes a conclusion or moves an estimate far. */
  public boolean isTroubled() {
    return troubled;
  }

  /** Tells whether every term was tested throughout, and nothing moves it. */
  boolean isCalm() {
    return holds.all() && !troubled;
  }

  private List<Sensitivity> changed(Change... kinds) {
    return sensitivities.stream()
        .filter(term -> List.of(kinds).contains(term.result().changes()))
        .sorted(
            Comparator.<Sensitivity, Change>comparing(term -> term.result().changes())
                .thenComparingDouble(term -> -term.notable().get(0).move()))
        .toList();
  }

  private void addChanges() {
    for (Sensitivity term : Lists.first(MOST_OF_A_KIND, changed)) {
      facts.add(new Fact.ChangedTest(term.result()));
      named.putIfAbsent(term.result().deleted(), term.column);
    }
    if (changed.size() > MOST_OF_A_KIND) {
      facts.add(
          new Fact.MoreChanges(Gaps.lines(changed.subList(MOST_OF_A_KIND, changed.size())), false));
    }
  }

  private void addBorderline(List<Stability> lines) {
    int inFull = lines.size() == 1 || facts.isEmpty() ? 1 : 0;
    Lists.first(inFull, lines).forEach(line -> facts.add(new Fact.Borderline(line)));
    if (lines.size() > inFull) {
      facts.add(new Fact.MoreChanges(lines.subList(inFull, lines.size()), true));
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
        mover -> mover.rows().equals(top.rows()) && mover.shift() < top.shift();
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
            .filter(one -> changed.stream().noneMatch(term -> shows(term, one)))
            .findFirst();
    return movers.stream()
        .filter(mover -> Stream.concat(set.stream(), single.stream()).anyMatch(mover::equals))
        .toList();
  }

  private static boolean rivals(Mover one, Mover set) {
    return (set.rows().containsAll(one.rows()) ? 1.5 : 1) * one.shift() > set.shift();
  }

  private static boolean shows(Sensitivity change, Mover one) {
    return change.column == one.column() && change.result().deleted() == one.rows().get(0);
  }
}
