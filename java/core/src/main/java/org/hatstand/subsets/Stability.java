package org.hatstand.subsets;

import java.util.Locale;
import org.hatstand.measures.Coefficient;

/**
 * How one coefficient fares over all single deletions of rows, or of groups.
 *
 * @param with the coefficient in the full fit
 * @param estimateMin the lowest estimate after any deletion
 * @param estimateMax the highest
 * @param pMin the lowest p value after any deletion that leaves one
 * @param pMax the highest
 * @param deleted the row or group, from 0, whose deletion moves t furthest, among those that change
 *     the conclusion if there are any; −1 if the coefficient survives no deletion
 * @param without the coefficient after that deletion
 * @param changes the gravest thing that some deletion does
 * @param exhaustive false if only the leading candidates were refitted
 */
public record Stability(
    Coefficient with,
    double estimateMin,
    double estimateMax,
    double pMin,
    double pMax,
    long deleted,
    Coefficient without,
    Change changes,
    boolean exhaustive) {
  /** What a deletion does to a conclusion, from the gravest down. */
  public enum Change {
    /** It leaves the term significant with the other sign. */
    SIGN,
    /** It takes p across α, and moves t by 0.5 or more. */
    SIGNIFICANCE,
    /** It takes p across α by a smaller move. */
    BORDERLINE,
    /**
     * It leaves the term without an estimate or a p value, or the term has none even with all rows.
     */
    UNTESTED,
    /** It leaves the term a p value, and does none of these. */
    NONE;

    /** Returns the name used in tables. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
