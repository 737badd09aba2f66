package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.MoverSearch;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Stability;

/**
 * Orders what is told of the conclusions: the first term before the others, the sampling's groups
 * before rows, and each finding once.
 */
public final class Headline {
  /** Of the controls, slighter facts are left to the tables after so many lines. */
  private static final int MOST_ON_CONTROLS = 3;

  /** A fact, with the deletions that it is about. */
  public record Told(Conclusions about, Fact fact) {}

  /** The hypothesis that the first line is about, and the units that matter most to it. */
  public record Focus(Unit unit, Sensitivity sensitivity, long[] deleted) {}

  /** The rows that the facts name, each with the column that it is named for. */
  final Map<Long, Integer> named = new LinkedHashMap<>();

  private final List<Told> told = new ArrayList<>();
  private final Evidence evidence;
  private final List<Mover> movers;
  private final double alpha;

  Headline(Evidence evidence, Conclusions ofRows, List<Mover> movers) {
    this.evidence = evidence;
    this.movers = movers;
    alpha = ofRows.alpha;
    if (evidence.ofGroups().isEmpty() && !hasLeadingTerms()) {
      ofRows.facts().forEach(fact -> told.add(new Told(ofRows, fact)));
      named.putAll(ofRows.named);
    } else if (hasLeadingTerms()) {
      tell(evidence::leads, Fact.Scope.FIRST);
      tell(hypothesis -> !evidence.leads(hypothesis), Fact.Scope.OTHERS);
    } else {
      tell(hypothesis -> true, Fact.Scope.ALL);
    }
  }

  public List<Told> told() {
    return Collections.unmodifiableList(told);
  }

  /** Tells whether some terms lead and others follow. */
  public boolean hasLeadingTerms() {
    return evidence.sensitivities().stream()
            .map(one -> evidence.leads(one.hypothesis))
            .distinct()
            .count()
        > 1;
  }

  /** Tells whether the first line says that a deletion changes a test. */
  public boolean opensWithAChange() {
    return !told.isEmpty() && told.get(0).about.changesATest();
  }

  private void tell(Predicate<Hypothesis> wanted, Fact.Scope scope) {
    List<Conclusions> ways = new ArrayList<>();
    List<List<Stability>> lines = new ArrayList<>();
    List<Told> found = new ArrayList<>();
    boolean brief = scope == Fact.Scope.OTHERS;
    for (Evidence.Deletions way : evidence.ways()) {
      List<Sensitivity> some =
          way.sensitivities().stream().filter(one -> wanted.test(one.hypothesis)).toList();
      lines.add(Gaps.lines(some));
      List<Mover> moves =
          (way.unit().isRow() ? movers : MoverSearch.singly(some))
              .stream()
                  .filter(mover -> wanted.test(mover.hypothesis()))
                  .filter(
                      mover ->
                          !way.unit().isRow()
                              || ways.stream().noneMatch(earlier -> covers(earlier, mover)))
                  .toList();
      List<Sensitivity> fresh =
          some.stream()
              .filter(
                  one ->
                      ways.stream().noneMatch(earlier -> covers(earlier, one, way.unit(), brief)))
              .toList();
      int most = !brief ? 3 : ways.stream().anyMatch(Conclusions::changesATest) ? 0 : 1;
      Conclusions about =
          new Conclusions(
              new Evidence.Deletions(way.unit(), fresh), moves, evidence.groups(), alpha, most);
      ways.add(about);
      about.facts().stream()
          .filter(fact -> !(fact instanceof Fact.Holds))
          .forEach(fact -> found.add(new Told(about, fact)));
    }
    Fact.Holds holds = throughout(lines);
    if (!holds.lines().isEmpty()
        && found.stream().allMatch(one -> one.fact instanceof Fact.LargeMove || gravity(one) > 2)
        && (!brief || holds.all())) {
      found.add(
          new Told(
              ways.get(0),
              new Fact.HoldsThroughout(holds, ways.stream().map(way -> way.unit).toList(), scope)));
    }
    found.sort(Comparator.comparingInt(this::gravity));
    for (int k = 0; k < found.size(); k++) {
      if (!brief || k < MOST_ON_CONTROLS || gravity(found.get(k)) == 0) {
        told.add(found.get(k));
        nameRows(found.get(k));
      }
    }
  }

  private void nameRows(Told one) {
    for (Focus focus : focus(one).filter(found -> found.unit.isRow()).stream().toList()) {
      Arrays.stream(focus.deleted)
          .filter(one.about.named::containsKey)
          .forEach(row -> named.putIfAbsent(row, focus.sensitivity.column));
    }
  }

  /** From 0 for a changed test; 2 is the news that the tests hold. */
  private int gravity(Told one) {
    if (one.fact instanceof Fact.LargeMove move) {
      // Whatever the sampling's groups do to a test comes before a move by rows.
      int grave = one.about.unit.isRow() && !evidence.ofGroups().isEmpty() ? 1 : 0;
      return one.about.isGrave(move.mover()) ? grave : 3;
    } else if (one.fact instanceof Fact.LostEstimates lost) {
      boolean levels =
          lost.byCause().keySet().equals(Set.of(Sensitivity.Loss.RANK))
              && lost.byCause().get(Sensitivity.Loss.RANK).stream()
                  .allMatch(term -> evidence.groups().isLevel(term.column));
      // If most of the terms go with it, the unit is no rare level but the whole treatment.
      return levels
              && 2 * lost.byCause().get(Sensitivity.Loss.RANK).size()
                  <= one.about.sensitivities.size()
          ? 3
          : 0;
    } else if (one.fact instanceof Fact.MoreChanges more) {
      return more.borderline() ? 1 : 0;
    } else if (one.fact instanceof Fact.HoldsThroughout) {
      return 2;
    }
    return one.fact instanceof Fact.Borderline || one.fact instanceof Fact.LostTest ? 1 : 0;
  }

  /** Rows within a group that has been named are that finding again. */
  private static boolean covers(Conclusions earlier, Mover mover) {
    return earlier.named.keySet().stream()
        .anyMatch(group -> mover.rows().stream().allMatch(row -> earlier.unit.holds(group, row)));
  }

  /** Of a control one finding is enough, and of the first term one for each group. */
  private boolean covers(Conclusions earlier, Sensitivity later, Unit unit, boolean control) {
    Stability line = later.result();
    String term = evidence.groups().labels().get(later.column);
    if (!later.isJoint()
        && earlier.facts().stream()
            .anyMatch(
                fact -> fact instanceof Fact.ChangedEffects told && told.term().equals(term))) {
      return true;
    }
    for (Sensitivity one : earlier.sensitivities) {
      Stability before = one.result();
      if (one.hypothesis.name.equals(later.hypothesis.name)
          && before.changes() != Stability.Change.NONE) {
        boolean within = unit.isRow() && earlier.unit.holds(before.deleted(), line.deleted());
        boolean slighter = line.changes().compareTo(before.changes()) > 0;
        boolean asGrave = line.changes() == before.changes();
        return slighter
            || (asGrave
                && (control
                    || within
                    || line.changes().compareTo(Stability.Change.BORDERLINE) >= 0));
      }
    }
    return false;
  }

  /** Takes the same hypotheses' lines for each kind of unit. */
  private static Fact.Holds throughout(List<List<Stability>> ways) {
    List<Stability> held = new ArrayList<>();
    for (int k = 0; k < ways.get(0).size(); k++) {
      int place = k;
      List<Stability> lines = ways.stream().map(way -> way.get(place)).toList();
      if (lines.stream().allMatch(line -> line.changes() == Stability.Change.NONE)) {
        held.add(lines.stream().reduce(Headline::widened).orElseThrow());
      }
    }
    return new Fact.Holds(held, ways.get(0).size());
  }

  private static Stability widened(Stability a, Stability b) {
    return new Stability(
        a.with(),
        Math.min(a.estimateMin(), b.estimateMin()),
        Math.max(a.estimateMax(), b.estimateMax()),
        Math.min(a.pMin(), b.pMin()),
        Math.max(a.pMax(), b.pMax()),
        a.deleted(),
        a.without(),
        a.changes(),
        a.exhaustive() && b.exhaustive());
  }

  /** Returns what the first line is about, if that is a hypothesis. */
  public Optional<Focus> focus() {
    return told.stream().flatMap(one -> focus(one).stream()).findFirst();
  }

  private Optional<Focus> focus(Told one) {
    Fact fact = one.fact;
    if (fact instanceof Fact.LargeMove move) {
      return focus(one, move.mover().with(), move.mover().positions());
    } else if (fact instanceof Fact.ChangedEffects effects) {
      return focus(one, effects.changed().get(0).with(), effects.unit());
    } else if (fact instanceof Fact.LostEstimates lost) {
      Sensitivity first = lost.byCause().values().iterator().next().get(0);
      return focus(one, first.result().with(), first.lostWithout());
    } else if (fact instanceof Fact.LostTest lost) {
      return focus(one, lost.lines().get(0).with(), lost.gap().unit());
    }
    Fact plain = fact instanceof Fact.HoldsThroughout all ? all.holds() : fact;
    Stability line =
        plain instanceof Fact.ChangedTest test
            ? test.line()
            : plain instanceof Fact.Borderline test
                ? test.line()
                : plain instanceof Fact.MoreChanges more
                    ? more.lines().get(0)
                    : ((Fact.Holds) plain).lines().get(0);
    return focus(one, line.with(), line.deleted());
  }

  private Optional<Focus> focus(Told one, Coefficient line, long... deleted) {
    Unit unit = one.about.unit;
    return evidence.ways().stream()
        .filter(way -> way.unit().noun().equals(unit.noun()) && way.unit().isRow() == unit.isRow())
        .flatMap(way -> way.sensitivities().stream())
        .filter(term -> term.hypothesis.name.equals(line.term()))
        .findFirst()
        .map(term -> new Focus(unit, term, deleted));
  }
}
