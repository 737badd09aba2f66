/** Rows of data that are read block by block, and the error for bad input. */
package org.hatstand.rows;
