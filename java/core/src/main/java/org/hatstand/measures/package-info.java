/**
 * The influence measures and the model's statistics. {@link org.hatstand.measures.Measure}, {@link
 * org.hatstand.measures.Question}, {@link org.hatstand.measures.MeasureTable}, {@link
 * org.hatstand.measures.Coefficient} and {@link org.hatstand.measures.ModelSummary} are supported
 * API; the rest is internal.
 */
package org.hatstand.measures;
