/**
 * Rows of data, and passes over them. {@link org.hatstand.rows.RowSource}, {@link
 * org.hatstand.rows.RowBlock} and {@link org.hatstand.rows.InputException} are supported API; the
 * rest is internal.
 */
package org.hatstand.rows;
