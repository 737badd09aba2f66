/** Stata's .dta files, with their value labels and long strings. */
package org.hatstand.cli.input.stata;
