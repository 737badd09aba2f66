/** The arithmetic of the measures, which knows nothing of their declarations. */
package org.hatstand.internal.formulas;
