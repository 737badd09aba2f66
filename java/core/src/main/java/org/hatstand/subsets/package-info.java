/**
 * Deleting several rows at once: chosen rows, groups, masked outliers and the few rows that
 * overturn a result.
 */
package org.hatstand.subsets;
