/** Least squares, with exact deletion of each row. */
package org.hatstand.internal.model.linear;
