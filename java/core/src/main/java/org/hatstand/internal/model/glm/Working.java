package org.hatstand.internal.model.glm;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.step.Predictor;
import org.hatstand.rows.RowBlock;

/**
 * Turns rows into the weighted least-squares problem of one iteration, a tile at a time. One thread
 * reuses one instance.
 */
final class Working implements GeneralizedModel.Linearization {
  enum Weights {
    EXPECTED,
    /** The same, but none for a row that is all but perfectly predicted. */
    OFF_EDGE,
    /** Those of the observed information, which make the step Newton's. */
    OBSERVED
  }

  final double[] eta, y, prior;
  final Means scores;

  private final Glm model;
  private final Family family;
  private final Boundary boundary;
  private final List<String> names;
  private final Predictor predictor;
  private final double[] offset, scratch;
  private RowBlock linear;

  /** Takes a predictor, or null to start from the response. */
  Working(Glm model, List<String> names, Predictor predictor, long rows) {
    this.model = model;
    this.names = names;
    this.predictor = predictor;
    family = model.family();
    boundary = Boundary.of(family);
    int capacity = RowTile.capacity(rows);
    eta = new double[capacity];
    y = new double[capacity];
    prior = new double[capacity];
    offset = new double[capacity];
    scratch = new double[capacity];
    scores = new Means(family, capacity);
  }

  Working(GlmEstimate fit, Predictor predictor) {
    this(fit.glm, fit.terms().names(), predictor, fit.counts().rows());
  }

  /** Evaluates up to a tile of rows. A missing row gets a prior weight of NaN. */
  void evaluate(RowBlock block, int from, int size) {
    model.layout().read(block, from, size, y, prior);
    ResponseColumns.copy(block, Role.OFFSET, from, size, offset);
    System.arraycopy(offset, 0, eta, 0, size);
    (predictor == null ? new Predictor(new double[names.size()]) : predictor)
        .addTo(block, from, size, eta, scratch);
    for (int i = 0; i < size; i++) {
      if (!(Math.abs(eta[i] + y[i] + prior[i]) <= Double.MAX_VALUE && prior[i] >= 0)) {
        prior[i] =
            Double.isNaN(RowCheck.weight(block, from + i, names) + y[i]) ? Double.NaN : prior[i];
      }
      if (predictor == null && prior[i] > 0) {
        family.check(y[i], block.position(from + i));
        eta[i] = family.link().of(family.start(y[i], prior[i]));
      }
    }
    scores.evaluate(eta, y, prior, size);
  }

  @Override
  public RowBlock of(RowBlock rows, int first, int size) {
    evaluate(rows, first, size);
    linear =
        linear == null ? new RowBlock(names.size(), Role.usualAnd(ImportedGlm.RESULTS)) : linear;
    linear.share(rows, first, size);
    // Absorbed effects are looked up by position.
    linear.takenFrom(
        rows.isConsecutive()
            ? null
            : IntStream.range(first, first + size).mapToLong(rows::position).toArray());
    write(Weights.EXPECTED, size, linear.response(), linear.weights(), 0);
    linear.view(linear.slot(ImportedGlm.MEAN), scores.mean, 0);
    linear.view(linear.slot(ImportedGlm.OBSERVED), y, 0);
    double[] pearson = linear.column(linear.slot(ImportedGlm.PEARSON));
    double[] deviance = linear.column(linear.slot(ImportedGlm.DEVIANCE));
    Columns.multiple(family.link().falls() ? -1 : 1, scores.pull, pearson, size);
    for (int i = 0; i < size; i++) {
      deviance[i] = Math.copySign(Math.sqrt(deviance(i)), pearson[i]);
    }
    return linear;
  }

  /** Returns a row's squared deviance residual. */
  double deviance(int i) {
    return prior[i] * family.deviance(y[i], scores.mean[i], scores.rest[i]);
  }

  boolean isAtEdge(int i) {
    return prior[i] > 0 && family.isAtEdge(y[i], scores.mean[i], scores.rest[i]);
  }

  /** Adds the rows that were evaluated last to some sums. */
  void addTo(GlmSums sums, RowBlock block, int from, int size) {
    GlmSums own = new GlmSums();
    for (int i = 0; i < size; i++) {
      if (prior[i] > 0) {
        own.observations += model.layout().frequency(block, from + i);
        own.priorSum += prior[i];
        double successes = prior[i] * y[i];
        own.responseSum += successes;
        own.fractional += y[i] != 1 && Math.abs(successes - Math.rint(successes)) > 0.01 ? 1 : 0;
        if (isValid(i)) {
          own.deviance += deviance(i);
          own.pearsonSquares += scores.pull[i] * scores.pull[i];
          own.predictorSquares += Math.pow(scores.root[i] * eta[i], 2);
          own.atEdge += isAtEdge(i) ? 1 : 0;
          own.negative += scores.mean[i] < 0 ? 1 : 0;
          own.positive += scores.mean[i] > 0 ? 1 : 0;
        } else {
          own.invalid++;
        }
      }
    }
    for (int i = 0; boundary.exists() && i < size; i++) {
      double room = Math.abs(boundary.room(eta[i], y[i]));
      if (prior[i] > 0 && isValid(i) && Double.isFinite(room)) {
        own.logRoom += Math.log(room);
        own.leastRoom = Math.min(own.leastRoom, room * scores.root[i]);
      }
    }
    sums.add(own);
  }

  private boolean isValid(int i) {
    return scores.isValid(i) && Math.abs(eta[i]) <= Double.MAX_VALUE;
  }

  /** Writes the working response and weights of the rows that were evaluated last. */
  void write(Weights kind, int size, double[] response, double[] weights, int at) {
    for (int i = 0; i < size; i++) {
      boolean valid = prior[i] > 0 && isValid(i);
      response[at + i] = valid ? eta[i] - offset[i] + scores.pull[i] / scores.root[i] : 0;
      weights[at + i] = valid ? scores.root[i] * scores.root[i] : prior[i];
    }
    for (int i = 0; i < size && kind == Weights.OFF_EDGE; i++) {
      weights[at + i] = isAtEdge(i) ? 0 : weights[at + i];
    }
    if (kind == Weights.OBSERVED) {
      double[] slopes = slopes(size, i -> scores.root[i] * scores.pull[i]);
      for (int i = 0; i < size; i++) {
        if (prior[i] > 0) {
          weights[at + i] = Math.max(1e-6 * weights[at + i], -slopes[i]);
          response[at + i] = eta[i] - offset[i] + scores.root[i] * scores.pull[i] / weights[at + i];
        }
      }
    }
  }

  /** Replaces what {@link #write} wrote by Newton's step for a {@link Barrier}. */
  void writeBarrier(double tau, int size, double[] response, double[] weights, int at) {
    for (int i = 0; i < size; i++) {
      if (prior[i] > 0 && isValid(i)) {
        double room = boundary.room(eta[i], y[i]);
        double score = scores.root[i] * scores.pull[i];
        double observed =
            weights[at + i] - score * boundary.bend(eta[i], scores.mean[i], scores.rest[i]);
        // Where the deviance is concave its size still gives a step that goes downhill.
        weights[at + i] = Math.max(1e-14 * weights[at + i], Math.abs(observed)) + tau / room / room;
        response[at + i] = eta[i] - offset[i] + (score + tau / room) / weights[at + i];
      }
    }
  }

  /** Returns the derivative by η of something that the scores give for each row. */
  double[] slopes(int size, IntToDoubleFunction value) {
    double[] slopes = new double[size];
    boolean relative = !family.link().isOpenBelow();
    for (int side = -1; side <= 1; side += 2) {
      for (int i = 0; i < size; i++) {
        scratch[i] = eta[i] + side * step(i, relative);
      }
      scores.evaluate(scratch, y, prior, size);
      for (int i = 0; i < size; i++) {
        slopes[i] += side * value.applyAsDouble(i) / (2 * step(i, relative));
      }
    }
    scores.evaluate(eta, y, prior, size);
    return slopes;
  }

  /** About the cube root of the rounding error, which suits a central difference. */
  private double step(int i, boolean relative) {
    return 1e-5 * (relative && eta[i] != 0 ? Math.abs(eta[i]) : 1);
  }
}
