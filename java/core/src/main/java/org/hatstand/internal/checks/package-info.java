/** Checks of the model itself, which tell a bad row from a bad model. */
package org.hatstand.internal.checks;
