package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.text.Lists;

/** Finds whether the instruments are weak, or become so without one row or group. */
public record InstrumentFacts(List<Fact> facts) {
  /** For a model without instruments. */
  public static final InstrumentFacts NONE = new InstrumentFacts(List.of());

  /** The most leading candidates of one kind of unit that are refitted for each regressor. */
  private static final int MOST_SUSPECTS = 12;

  /** If a candidate leaves a smaller F, more time is spent on refitting every unit. */
  private static final double NEARLY_WEAK = 3 * Stages.WEAK;

  /**
   * A few rows carry a first stage if each adds so much to an error, and they leave so much of F.
   */
  private static final double LEAST_GAIN = 1.05, MOST_LEFT = 0.25;

  /** With fewer degrees of freedom, some three rows carry most first stages. */
  private static final int FEWEST_DF = 20;

  /** What stands for the F of a refit that has none, and of one that is not identified. */
  private static final double UNDEFINED = -1, UNIDENTIFIED = -2;

  /** The unit that leaves the least F. It is {@code exact} if no other can leave less. */
  private record Weakest(long unit, double f, boolean exact) {}

  /** Takes the model's own deletions, and what each kind does to the first stages. */
  public static InstrumentFacts of(
      Analysis analysis,
      Stages stages,
      List<Evidence.Deletions> ways,
      Function<Unit, List<Stages.Range>> ranges,
      double alpha) {
    Stages.Strength strength = stages.strength();
    List<Weakest> found = new ArrayList<>();
    // The groups come first, and a row would most often be their finding again.
    for (Evidence.Deletions way : ways) {
      if (found.stream().noneMatch(one -> one.f < (strength.isWeak() ? UNDEFINED : Stages.WEAK))) {
        found.add(weakest(analysis, stages, way, ranges.apply(way.unit())));
      }
    }
    Weakest worst = Collections.min(found, Comparator.comparingDouble(Weakest::f));
    Unit unit = ways.get(found.indexOf(worst)).unit(), last = ways.get(ways.size() - 1).unit();
    Supplier<Fact.AndersonRubin> test =
        () ->
            new Fact.AndersonRubin(
                stages.andersonRubin(),
                ways.stream()
                    .map(
                        way ->
                            new Evidence.Deletions(
                                way.unit(),
                                List.of(stages.andersonRubin(way.unit().groupOfRow(), alpha))))
                    .toList());
    BiFunction<Unit, long[], Fact> weakened =
        (kind, deleted) -> {
          Stages rest = Stages.without(analysis, kind.members(deleted)).orElseThrow();
          return new Fact.WeakenedInstruments(
              kind, deleted, strength, rest.strength(), test.get(), rest.andersonRubin());
        };
    List<Fact> facts = new ArrayList<>();
    if (strength.isWeak()) {
      Optional<Fact.Weakest> halved =
          Optional.of(new Fact.Weakest(unit, worst.unit, worst.f))
              .filter(one -> one.f() >= 0 && one.f() <= strength.f() / 2);
      facts.add(new Fact.WeakInstruments(strength, halved, test.get()));
    }
    if (worst.f == UNIDENTIFIED) {
      facts.add(new Fact.Unidentified(unit, worst.unit, strength));
    } else if (facts.isEmpty() && worst.f < Stages.WEAK) {
      facts.add(weakened.apply(unit, new long[] {worst.unit}));
    } else if (facts.isEmpty()) {
      facts.add(
          Optional.of(last)
              .filter(Unit::isRow)
              .flatMap(rows -> carriers(analysis, stages))
              .map(rows -> weakened.apply(last, rows))
              .orElseGet(
                  () ->
                      new Fact.StrongInstruments(
                          strength,
                          worst.f,
                          ways.stream().map(Evidence.Deletions::unit).toList(),
                          found.stream().allMatch(Weakest::exact))));
    }
    return new InstrumentFacts(facts);
  }

  /**
   * Rows that carry the first stage together hide each other from single deletions. Tries the two
   * and the three that each add most to an endogenous coefficient's error when they go.
   */
  private static Optional<long[]> carriers(Analysis analysis, Stages stages) {
    int[] positions = stages.endogenous().stream().mapToInt(analysis.terms()::position).toArray();
    Scan.Score gain =
        (rows, i) -> {
          double most = 0;
          for (int j : positions) {
            most = Math.max(most, rows.hasScore(i) ? rows.likelyGain(j, i) : Double.NaN);
          }
          return most > LEAST_GAIN ? most : Double.NaN;
        };
    List<TopRows.Entry> top =
        analysis.counts().df() < FEWEST_DF
            ? List.of()
            : analysis.scan(Scan.top(3, false, gain)).best();
    double limit = Math.min(Stages.WEAK, stages.strength().f() * MOST_LEFT);
    return IntStream.rangeClosed(2, top.size())
        .mapToObj(
            size -> top.stream().limit(size).mapToLong(entry -> entry.position).sorted().toArray())
        .filter(
            rows ->
                Stages.without(analysis, rows)
                    .filter(rest -> rest.strength().f() < limit)
                    .isPresent())
        .findFirst();
  }

  /** The plain F is known after every deletion. The other figures take refits. */
  private static Weakest weakest(
      Analysis analysis, Stages stages, Evidence.Deletions way, List<Stages.Range> ranges) {
    List<Sensitivity> own =
        way.sensitivities().stream()
            .filter(one -> stages.endogenous().contains(one.column))
            .toList();
    List<Long> suspects = new ArrayList<>(own.stream().map(Sensitivity::lostWithout).toList());
    boolean known = stages.strength().kind() == Stages.Strength.Kind.PLAIN && ranges.get(0).whole();
    if (known) {
      ranges.stream()
          .map(Stages.Range::line)
          .filter(line -> line.fMin() < Stages.WEAK)
          .forEach(line -> suspects.add(line.deleted()));
    } else {
      ranges.forEach(range -> suspects.addAll(Lists.first(MOST_SUSPECTS, range.suspects())));
      own.forEach(one -> suspects.add(one.result().deleted()));
    }
    Weakest found = among(analysis, way.unit(), suspects, false);
    if (known) {
      return ranges.stream()
          .map(Stages.Range::line)
          .filter(line -> found.f >= Stages.WEAK && line.fMin() >= Stages.WEAK)
          .map(line -> new Weakest(line.deleted(), line.fMin(), line.exhaustive()))
          .findFirst()
          .orElse(found);
    }
    BitSet used = analysis.rows().used();
    long[] all =
        way.unit()
            .groupOfRow()
            .map(of -> used.stream().map(row -> of[row]).distinct())
            .orElseGet(used::stream)
            .asLongStream()
            .toArray();
    double cost = all.length * analysis.refits().cost() * analysis.inference().passes();
    boolean affordable = cost < RowDeleter.BUDGET * (found.f < NEARLY_WEAK ? 2 : 0.1);
    return affordable && found.f >= Stages.WEAK
        ? among(analysis, way.unit(), Arrays.stream(all).boxed().toList(), true)
        : found;
  }

  private static Weakest among(Analysis analysis, Unit unit, List<Long> candidates, boolean all) {
    long[] units =
        candidates.stream().mapToLong(Long::longValue).filter(one -> one >= 0).distinct().toArray();
    Weakest[] found = new Weakest[units.length];
    // A large refit uses the threads itself.
    Parallel.forEach(
        units.length,
        analysis.refits().cost() < 2e7 ? analysis.rows().threads() : 1,
        k -> {
          double f =
              Stages.without(analysis, unit.members(units[k]))
                  .map(rest -> rest.strength().f())
                  .orElse(UNIDENTIFIED);
          found[k] = new Weakest(units[k], Double.isNaN(f) ? UNDEFINED : f, all);
        });
    return Arrays.stream(found)
        .min(Comparator.comparingDouble(Weakest::f))
        .orElse(new Weakest(-1, Double.POSITIVE_INFINITY, all));
  }

  /** Tells whether the usual tests cannot be relied on, with all rows or after some deletion. */
  public boolean undermineTests() {
    return facts.stream().anyMatch(fact -> !(fact instanceof Fact.StrongInstruments));
  }

  /** Returns the rows that the first stage rests on, if any are named. */
  List<Long> rows() {
    for (Fact fact : facts) {
      if (fact instanceof Fact.WeakenedInstruments one && one.unit().isRow()) {
        return Arrays.stream(one.deleted()).boxed().toList();
      } else if (fact instanceof Fact.Unidentified one && one.unit().isRow()) {
        return List.of(one.deleted());
      }
    }
    return List.of();
  }

  /**
   * Tells whether they come before the conclusions, as they do unless the instruments are sound.
   */
  public boolean lead() {
    return facts.stream()
        .anyMatch(
            fact ->
                !(fact instanceof Fact.StrongInstruments strong)
                    || Double.isInfinite(strong.strength().f()));
  }
}
