/** Rows of data, and passes over them on threads or on a cluster. */
package org.hatstand.internal.rows;
