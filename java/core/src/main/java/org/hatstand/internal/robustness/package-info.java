/** The table for a paper: its figures, their words, and its formats. */
package org.hatstand.internal.robustness;
