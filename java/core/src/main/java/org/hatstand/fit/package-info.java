/**
 * The least-squares fit, by the cheapest of three methods that is accurate on the data at hand.
 * Internal.
 */
package org.hatstand.fit;
