package org.hatstand.generated;

import java.util.Arrays;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.special.Gamma;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;

/** A coefficient, a combination or a joint test, worked out from a refit's own coefficients. */
sealed interface Claim {
  Range estimate(Refit fit);

  Range pValue(Refit fit);

  record OfTerm(int term) implements Claim {
    @Override
    public Range estimate(Refit fit) {
      return fit.estimate(term);
    }

    @Override
    public Range pValue(Refit fit) {
      return fit.pValue(term);
    }
  }

  /** The claim that weight × first − second is some value. */
  record OfSum(int first, double weight, int second, double value) implements Claim {
    @Override
    public Range estimate(Refit fit) {
      Range a = fit.estimate(first), b = fit.estimate(second);
      if (!a.isKnown() || !b.isKnown()) {
        // The sum of two lost coefficients may well be estimable.
        return (a.isUndefined() && b.isKnown()) || (a.isKnown() && b.isUndefined())
            ? Range.UNDEFINED
            : Range.UNKNOWN;
      }

      return new Range(weight * a.low(), weight * a.high())
          .minus(b)
          .minus(Range.around(value, 1e-10 * Math.abs(value)));
    }

    @Override
    public Range pValue(Refit fit) {
      Range estimate = estimate(fit);
      if (!estimate.isKnown() || fit.isPerfect()) {
        return estimate.isKnown() ? Range.UNKNOWN : estimate;
      }
      Range a = fit.covariance(first, first),
          b = fit.covariance(second, second),
          both = fit.covariance(first, second);
      double low = weight * weight * a.low() + b.low() - 2 * weight * both.high();
      double high = weight * weight * a.high() + b.high() - 2 * weight * both.low();
      // The core takes a variance that nearly cancels for none.
      if (!(low > 1e-6 * (weight * weight * a.high() + b.high()))) {
        return Range.UNKNOWN;
      }
      double least = Math.max(0, Math.max(estimate.low(), -estimate.high())) / Math.sqrt(high);
      double most = Math.max(-estimate.low(), estimate.high()) / Math.sqrt(low);
      return widened(Refit.twoSided(most, fit.testDf()), Refit.twoSided(least, fit.testDf()));
    }
  }

  record OfAll(int[] terms) implements Claim {
    @Override
    public Range estimate(Refit fit) {
      return Range.UNDEFINED;
    }

    @Override
    public Range pValue(Refit fit) {
      Range f = f(fit);
      return f.isKnown() ? widened(tail(f.high(), fit.testDf()), tail(f.low(), fit.testDf())) : f;
    }

    /** Returns Wald's statistic over the number of terms. */
    Range f(Refit fit) {
      int q = terms.length;
      if (Arrays.stream(terms).anyMatch(term -> fit.pValue(term).isUndefined())) {
        return Range.UNDEFINED;
      }
      RealMatrix correlations = MatrixUtils.createRealMatrix(q, q);
      RealVector t = new ArrayRealVector(q);
      double ofMatrix = 0, ofEstimates = 0;
      for (int k = 0; k < q; k++) {
        double error = middle(fit.error(terms[k]));
        t.setEntry(k, middle(fit.estimate(terms[k])) / error);
        ofEstimates += width(fit.estimate(terms[k])) / error;
        for (int l = 0; l < q; l++) {
          Range entry = fit.covariance(terms[Math.min(k, l)], terms[Math.max(k, l)]);
          double unit = error * middle(fit.error(terms[l]));
          correlations.setEntry(k, l, middle(entry) / unit);
          ofMatrix = Math.max(ofMatrix, q * width(entry) / unit);
        }
      }
      if (!(ofMatrix + ofEstimates < 1)) {
        return Range.UNKNOWN;
      }
      double least =
          Arrays.stream(new EigenDecomposition(correlations).getRealEigenvalues())
              .min()
              .orElseThrow();
      if (least < -2 * ofMatrix - 1e-8
          || (fit.design.data.vcov().startsWith("CR")
              && fit.design.data.clusters().size() == 1
              && fit.isSound()
              && fit.testDf() < q - 1
              && least < 1e-12)) {
        return Range.UNDEFINED;
      } else if (least < 1e-8 || ofMatrix > 0.1 * least) {
        return Range.UNKNOWN;
      }
      double root = Math.sqrt(t.dotProduct(new LUDecomposition(correlations).getSolver().solve(t)));
      double slack = root * ofMatrix / least + ofEstimates / Math.sqrt(least);
      return new Range(Math.pow(Math.max(0, root - slack), 2) / q, Math.pow(root + slack, 2) / q);
    }

    private double tail(double f, double df) {
      double wald = f * terms.length;
      return Double.isInfinite(df)
          ? Gamma.regularizedGammaQ(terms.length / 2.0, wald / 2)
          : Beta.regularizedBeta(df / (df + wald), df / 2, terms.length / 2.0);
    }

    private static double middle(Range range) {
      return (range.low() + range.high()) / 2;
    }

    private static double width(Range range) {
      return range.high() - range.low();
    }
  }

  private static Range widened(double low, double high) {
    return new Range(low * (1 - 1e-6) - 1e-290, high * (1 + 1e-6) + 1e-290);
  }
}
