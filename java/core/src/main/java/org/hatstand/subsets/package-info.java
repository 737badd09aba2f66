/**
 * Deleting several rows at once: chosen rows, groups, masked outliers and the few rows that
 * overturn a result. The public types are supported API.
 */
package org.hatstand.subsets;
