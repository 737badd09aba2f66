/**
 * Influence diagnostics for Spark DataFrames. Start from {@link
 * org.hatstand.spark.SparkRegression}.
 */
package org.hatstand.spark;
