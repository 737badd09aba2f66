package org.hatstand.internal.subsets;

import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.subsets.GroupDeletion;

/**
 * The numbers behind a {@link GroupDeletion}, which says what they are. Only the solver sets them.
 */
public final class GroupEffect {
  private final Estimate fit;
  final long size;
  private final double leverage;
  GroupDeletion.Outcome outcome = GroupDeletion.Outcome.OK;
  double[] dfbeta;
  double[] coefficients;
  double sigma = Double.NaN;
  double cooksDistance = Double.NaN;
  double cdr = Double.NaN;

  GroupEffect(Estimate fit, long size, double leverage) {
    this.fit = fit;
    this.size = size;
    this.leverage = leverage;
  }

  public GroupDeletion.Outcome outcome() {
    return outcome;
  }

  public long size() {
    return size;
  }

  public double leverage() {
    return leverage;
  }

  public double cooksDistance() {
    return cooksDistance;
  }

  public double cdr() {
    return cdr;
  }

  public double sigma() {
    return sigma;
  }

  public double coefficient(int column) {
    return pick(coefficients, column);
  }

  public double dfbeta(int column) {
    return pick(dfbeta, column);
  }

  public double dfbetas(int column) {
    int j = fit.terms().position(column);
    return j < 0 ? Double.NaN : dfbeta(column) / new Classical(fit).error(j, sigma);
  }

  private double pick(double[] values, int column) {
    int j = fit.terms().position(column);
    return values == null || j < 0 ? Double.NaN : values[j];
  }
}
