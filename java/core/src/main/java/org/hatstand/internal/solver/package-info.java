/**
 * Weighted least squares, by the cheapest of three methods that is accurate on the data at hand.
 */
package org.hatstand.internal.solver;
