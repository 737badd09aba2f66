/** Evaluates the measures on a model's rows. */
package org.hatstand.internal.measures;
