package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.step.Predictor;
import org.hatstand.rows.RowBlock;

/** The least-squares problem of one iteration. Each pass over it also takes the model's sums. */
final class WorkingRows implements Rows {
  private final Rows rows;
  private final Recipe recipe;
  private volatile GlmSums sums;

  /** Takes a predictor, or null to start from the response. */
  WorkingRows(Rows rows, Glm model, Predictor predictor, Working.Weights weights) {
    this(rows, model, predictor, weights, 0);
  }

  /** Takes the τ of a {@link Barrier} too, whose step replaces the usual one if it is positive. */
  WorkingRows(Rows rows, Glm model, Predictor predictor, Working.Weights weights, double tau) {
    this.rows = rows;
    recipe =
        new Recipe(model, List.copyOf(rows.columnNames()), predictor, weights, tau, rows.count());
  }

  /** Returns the sums of the last pass. */
  GlmSums sums() {
    return sums;
  }

  @Override
  public List<String> columnNames() {
    return rows.columnNames();
  }

  @Override
  public int threads() {
    return rows.threads();
  }

  @Override
  public long count() {
    return rows.count();
  }

  @Override
  public RowBlock head(int limit) {
    return recipe.converter().apply(rows.head(limit), new GlmSums());
  }

  @Override
  public <A> A reduce(Pass<A> pass) {
    Scan.Pair<GlmSums, A> both = rows.reduce(recipe.summing(pass));
    sums = both.first();
    return both.second();
  }

  private record Recipe(
      Glm model,
      List<String> names,
      Predictor predictor,
      Working.Weights weights,
      double tau,
      long count)
      implements Serializable {
    BiFunction<RowBlock, GlmSums, RowBlock> converter() {
      Working working = new Working(model, names, predictor, count);
      RowBlock out = new RowBlock(names.size(), Role.USUAL);
      return (block, sums) -> {
        out.share(block, 0, block.size());
        double[] response = out.response();
        double[] own = out.weights();
        for (int from = 0; from < block.size(); from += RowTile.ROWS) {
          int size = Math.min(RowTile.ROWS, block.size() - from);
          working.evaluate(block, from, size);
          working.addTo(sums, block, from, size);
          working.write(weights, size, response, own, from);
          if (tau > 0) {
            working.writeBarrier(tau, size, response, own, from);
          }
        }
        return out;
      };
    }

    <A> Pass<Scan.Pair<GlmSums, A>> summing(Pass<A> pass) {
      return Pass.of(
          () -> {
            BiFunction<RowBlock, GlmSums, RowBlock> converter = converter();
            Function<RowBlock, A> worker = pass.worker();
            return block -> {
              GlmSums sums = new GlmSums();
              return new Scan.Pair<>(sums, worker.apply(converter.apply(block, sums)));
            };
          },
          (earlier, later) ->
              new Scan.Pair<>(
                  earlier.first().add(later.first()),
                  pass.merge(earlier.second(), later.second())));
    }
  }
}
