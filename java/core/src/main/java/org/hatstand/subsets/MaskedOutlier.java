package org.hatstand.subsets;

/**
 * A row that is an outlier from the fit to the clean rows.
 *
 * @param row the position in the input, from 0
 * @param residual y minus the clean fit's prediction
 * @param statistic the residual over its standard error of prediction
 * @param pBonferroni the two-sided p value, multiplied by the number of rows
 * @param masked whether the single-row Bonferroni test misses the row
 */
public record MaskedOutlier(
    long row, double residual, double statistic, double pBonferroni, boolean masked) {}
