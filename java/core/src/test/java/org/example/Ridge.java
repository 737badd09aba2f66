package org.example;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Scores;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/** Ridge regression, which gives its fit and its scores and nothing else. */
record Ridge(double penalty) implements Model {
  @Override
  public String kind() {
    return "a ridge regression";
  }

  @Override
  public Facets<Fit> facets() {
    return Facets.refitting(Fit.class).with(Scores.class, fit -> fit);
  }

  @Override
  public Estimate fit(Rows rows) {
    List<String> names = rows.columnNames();
    int p = names.size();
    RowBlock block = rows.head((int) rows.count());
    RealMatrix x = MatrixUtils.createRealMatrix(block.size(), p);
    RealMatrix y = MatrixUtils.createRealMatrix(block.size(), 1);
    long used = 0, missing = 0;
    for (int i = 0; i < block.size(); i++) {
      double root = Math.sqrt(RowCheck.weight(block, i, names));
      missing += Double.isNaN(root) ? 1 : 0;
      if (root > 0) {
        used++;
        y.setEntry(i, 0, root * RowCheck.response(block, i));
        for (int j = 0; j < p; j++) {
          x.setEntry(i, j, root * block.get(j, i));
        }
      }
    }
    RealMatrix products = x.transpose().multiply(x);
    RealMatrix bread =
        MatrixUtils.inverse(
            products.add(MatrixUtils.createRealIdentityMatrix(p).scalarMultiply(penalty)));
    RealMatrix beta = bread.multiply(x.transpose().multiply(y));
    return new Fit(
        this,
        new Terms(names, IntStream.range(0, p).toArray(), names.indexOf("(Intercept)")),
        new Counts(rows.count(), used, missing, p),
        beta,
        y.subtract(x.multiply(beta)).getFrobeniusNorm() / Math.sqrt((double) used - p),
        bread,
        bread.multiply(products).multiply(bread));
  }

  record Fit(
      Model model,
      Terms terms,
      Counts counts,
      RealMatrix beta,
      double scale,
      RealMatrix inverse,
      RealMatrix covariance)
      implements Estimate, Scores {
    @Override
    public double coefficient(int position) {
      return beta.getEntry(position, 0);
    }

    @Override
    public double scaleDf() {
      return (double) counts.df();
    }

    @Override
    public double unitCovariance(int j, int k) {
      // The penalty holds the coefficient of an empty column at zero, which leaves it no error.
      return covariance.getEntry(j, j) > 0 ? covariance.getEntry(j, k) : Double.NaN;
    }

    @Override
    public boolean converged() {
      return true;
    }

    @Override
    public double bread(int j, int k) {
      return inverse.getEntry(j, k);
    }

    @Override
    public double[] residuals(RowEffects rows) {
      double[] residuals = new double[rows.size()];
      for (int i = 0; i < residuals.length; i++) {
        residuals[i] = rows.observed(i) - rows.input(Role.OFFSET, i);
        for (int j = 0; j < terms.rank(); j++) {
          residuals[i] -= coefficient(j) * rows.input(j, i);
        }
        residuals[i] *= Math.sqrt(rows.weight(i));
      }
      return residuals;
    }
  }
}
