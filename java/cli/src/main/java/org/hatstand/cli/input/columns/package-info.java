/**
 * The columns that every format fills, and the rules by which a cell becomes a number, a date, a
 * level or a missing value. It knows no format's package.
 */
package org.hatstand.cli.input.columns;
