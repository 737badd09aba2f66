/**
 * Regression influence diagnostics. Start from {@link org.hatstand.Regression}, or from {@link
 * org.hatstand.Flat} when calling from another language.
 */
package org.hatstand;
