package org.hatstand.checks;

/**
 * One check of the model.
 *
 * @param name what is looked for, such as {@code skewness}
 * @param statistic the test's statistic, or the size of the thing where there is no test
 * @param pValue the test's p value, or NaN
 * @param found whether it is large enough to matter, significant, and not the work of a few rows
 * @param advice what was found and what to do about it, or empty
 */
public record Check(String name, double statistic, double pValue, boolean found, String advice) {}
