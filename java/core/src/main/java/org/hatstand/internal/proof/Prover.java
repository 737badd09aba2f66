package org.hatstand.internal.proof;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.subsets.Factors;
import org.hatstand.internal.text.Words;

/**
 * Proves how many rows it takes to flip a sign, by the strongest methods that the data's size
 * allows.
 */
public final class Prover {
  /** Limits on operations: about ten seconds for the pairs, and a few for the others. */
  private static final double MOST_FOR_PAIRS = 1.3e11,
      MOST_FOR_COLUMNS = 5e9,
      MOST_FOR_LEVELS = 1e9;

  /**
   * The most sizes that one pass over the pairs works out, and the most rows that a proof is about.
   */
  private static final int SIZES = 64, MOST_ROWS = 200_000;

  private final Analysis analysis;
  private final int column, most;
  private final List<Grouping> factors, absorbed;
  private final long n;
  private final double side, beta, slack;
  // Several methods need these, and each is worked out when the first one does.
  private WhitenedRows held;
  private Optional<Within> within;
  private NormBounds withinByRows, additions;
  private BitSet inFit;
  // Until some pair has been looked at, the method of pairs has only the rows' own bounds.
  private ProofMethod ofPairs = ProofMethod.ROWS;

  /** Takes the model's factors, largest first, and the most rows to rule out. */
  public Prover(Analysis analysis, int column, List<Grouping> factors, long most) {
    this.analysis = analysis;
    this.column = column;
    this.factors = factors;
    this.most = (int) Math.min(most, MOST_ROWS);
    Estimate fit = analysis.estimate();
    int j = fit.terms().position(column);
    absorbed = fit.model().absorbed();
    n = fit.counts().used();
    side = Math.copySign(1, fit.coefficient(j));
    beta = side * fit.coefficient(j);
    slack = 1e-9 * fit.unitError(j) * fit.scale() * Math.sqrt((double) n);
  }

  /** Stops as soon as one method has ruled out every size that was asked for. */
  public Proof prove() {
    if (AliasingRows.of(analysis.estimate(), analysis.rows()).length > 0) {
      String note =
          "A single row decides which columns are aliased. The bounds assume the same columns"
              + " in every refit, so they do not apply.";
      return new Proof(1, ProofMethod.ROWS, new double[] {side * beta}, List.of(), List.of(note));
    }
    List<LowerBound> findings = new ArrayList<>();
    for (ProofMethod method :
        List.of(ProofMethod.BINARY, ProofMethod.ROWS, ProofMethod.EXHAUSTIVE, ProofMethod.PAIRS)) {
      int known = findings.stream().mapToInt(LowerBound::atLeast).max().orElse(0);
      if (known <= most && findings.stream().noneMatch(LowerBound::isExact)) {
        by(method, known).ifPresent(findings::add);
      }
    }
    // Of equals, a search that found its set says most.
    Comparator<LowerBound> bySize = Comparator.comparingInt(LowerBound::atLeast);
    LowerBound best = Collections.max(findings, bySize.thenComparing(LowerBound::method));
    double[] floor = noFloor();
    findings.forEach(found -> raise(floor, found.floor()));
    double[] limits = NormBounds.each(most + 1, k -> side * (k == 0 ? beta : floor[k]));
    List<String> notes = best.atLeast() > most || !best.set().isEmpty() ? List.of() : notes();
    return new Proof(best.atLeast(), best.method(), limits, best.set(), notes);
  }

  /** Returns what one method shows, if it applies and could add to a bound that is known. */
  Optional<LowerBound> by(ProofMethod method, int known) {
    return switch (method) {
      case BINARY ->
          64 * n <= analysis.rows().memory()
              ? TwoArms.solve(analysis, column, side, most)
              : Optional.empty();
      case ROWS -> Optional.of(new LowerBound(method, byRows()));
      case PAIRS -> byPairs(known).map(floor -> new LowerBound(ofPairs, floor));
      case EXHAUSTIVE -> exhaustive(known);
    };
  }

  private double[] byRows() {
    double[] floor =
        NormBounds.byRows(analysis, column, side, Math.max(1, most)).floor(beta, slack);
    if (within().isPresent()) {
      raise(floor, withinByRows.plus(additions).floor(beta, slack));
    }
    return Arrays.copyOf(floor, most + 1);
  }

  private Optional<double[]> byPairs(int known) {
    double[] floor = noFloor();
    if (most == 0 || !fits(analysis.terms().rank() + 2 * SIZES)) {
      return Optional.empty();
    }
    if (within().isPresent()) {
      WhitenedRows inner = within().get().rows();
      raise(floor, tightened(inner, withinByRows, known, reach -> reach.plus(additions)));
    }
    // Where the levels are large, dummies may do better as columns.
    int sofar = Math.max(known, new LowerBound(ProofMethod.PAIRS, floor).atLeast());
    if (absorbed.isEmpty() && (within().isEmpty() || smallestLevel(factors.get(0)) > sofar)) {
      raise(floor, tightened(held(), NormBounds.byRows(held(), most), sofar, reach -> reach));
    }
    return Optional.of(floor);
  }

  private double[] tightened(
      WhitenedRows rows, NormBounds byRows, int known, UnaryOperator<NormBounds> whole) {
    NormBounds reach = byRows;
    int upTo = reach.s().length - 1;
    double[] none = new double[upTo + 1];
    // No bound can pass the size at which the parts that pairs cannot tighten are enough.
    NormBounds linearOnly = new NormBounds(reach.linear(), none, none, none, none);
    int to = Math.min(upTo, atLeast(whole.apply(linearOnly)));
    int from = Math.max(1, known);
    double cost = Pairs.cost(n, rows.q().length);
    double budget = MOST_FOR_PAIRS;
    while (from <= to && cost <= budget) {
      int[] sizes = NormBounds.grid(from, to, SIZES);
      reach = Pairs.tighten(reach, rows, sizes, analysis.rows().threads());
      ofPairs = ProofMethod.PAIRS;
      int reached = atLeast(whole.apply(reach));
      from = Math.max(from, reached);
      to = Arrays.stream(sizes).filter(k -> k >= reached).findFirst().orElse(0) - 1;
      budget = MOST_FOR_PAIRS / 30;
    }
    return whole.apply(reach).floor(beta, slack);
  }

  private int atLeast(NormBounds reach) {
    return new LowerBound(ProofMethod.PAIRS, reach.floor(beta, slack)).atLeast();
  }

  private Optional<LowerBound> exhaustive(int known) {
    int width = analysis.terms().rank() + absorbed.stream().mapToInt(Grouping::levels).sum();
    boolean canHold = fits(2 * width) && (absorbed.isEmpty() || within().isPresent());
    // Single rows need no columns but the fit's own.
    int depth = Math.max(Math.min(1, most), canHold ? Exhaustive.depth(n, width, most) : 0);
    if (depth < known || !fits(analysis.terms().rank())) {
      return Optional.empty();
    }
    boolean needsLevels = !absorbed.isEmpty() && depth > 1;
    Function<Analysis, Optional<WhitenedRows>> pulls =
        refit -> {
          WhitenedRows rest = WhitenedRows.of(refit, column, side);
          return needsLevels ? withinLargest(rest).map(Within::spelledOut) : Optional.of(rest);
        };
    ToDoubleFunction<Estimate> signed = fit -> side * fit.coefficient(fit.terms().position(column));
    WhitenedRows rows = needsLevels ? within().orElseThrow().spelledOut() : held();
    return Optional.of(new Exhaustive(analysis, pulls, signed).search(rows, depth));
  }

  private WhitenedRows held() {
    held = held == null ? WhitenedRows.of(analysis, column, side) : held;
    return held;
  }

  private Optional<Within> within() {
    if (within == null) {
      within = factors.isEmpty() || isTooWide() ? Optional.empty() : withinLargest(held());
      if (within.isPresent()) {
        // The most rows that there is time to spread over the levels.
        int spread = (int) Math.min(most, MOST_FOR_LEVELS / n);
        withinByRows = NormBounds.byRows(within.get().rows(), spread);
        additions = within.get().additions(spread);
      }
    }
    return within;
  }

  private Optional<Within> withinLargest(WhitenedRows rows) {
    return Within.of(rows, factors.get(0), otherAbsorbed());
  }

  private boolean isTooWide() {
    int width = analysis.terms().rank() + otherAbsorbed().stream().mapToInt(Grouping::levels).sum();
    return !fits(2 * width) || (double) n * width * width > MOST_FOR_COLUMNS;
  }

  private List<Grouping> otherAbsorbed() {
    return factors.stream().skip(1).filter(absorbed::contains).toList();
  }

  private boolean fits(int columns) {
    return 8.0 * n * (columns + 10) <= analysis.rows().memory();
  }

  private double[] noFloor() {
    return NormBounds.each(most + 1, k -> Double.NEGATIVE_INFINITY);
  }

  private static void raise(double[] floor, double[] other) {
    for (int k = 0; k < Math.min(floor.length, other.length); k++) {
      floor[k] = Math.max(floor[k], other[k]);
    }
  }

  private long smallestLevel(Grouping factor) {
    inFit = inFit == null ? Factors.rowsInFit(analysis) : inFit;
    Stream<int[]> levels = factor.members(inFit::get).byLevel();
    return levels.mapToLong(rows -> rows.length).filter(count -> count > 1).min().orElse(n);
  }

  private List<String> notes() {
    List<String> notes = new ArrayList<>();
    boolean takenOut = within().isPresent();
    if (takenOut) {
      notes.add("Larger sets are bounded within the levels of " + factors.get(0).name() + ".");
    } else if (!factors.isEmpty() && isTooWide()) {
      notes.add(
          "The model is too large to work within the levels of " + factors.get(0).name() + ".");
    }
    String weakens =
        "The levels of %s are treated as columns, which weakens the bound: it cannot pass the"
            + " smallest level's %s.";
    factors.stream()
        .skip(takenOut ? 1 : 0)
        .map(factor -> Map.entry(factor.name(), smallestLevel(factor)))
        .min(Map.Entry.comparingByValue())
        .filter(least -> least.getValue() <= 4L * most)
        .map(least -> weakens.formatted(least.getKey(), Words.count(least.getValue(), "row")))
        .ifPresent(notes::add);
    return notes;
  }
}
