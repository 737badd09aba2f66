/** One weighted linear problem once it is solved, and the one evaluator of its rows. */
package org.hatstand.internal.step;
