/** Instrumental variables, by two-stage least squares. */
package org.hatstand.internal.model.instrumented;
