/** Arithmetic: the loops where the time goes, and the distributions. */
package org.hatstand.internal.kernel;
