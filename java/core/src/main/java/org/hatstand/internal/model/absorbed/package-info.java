/** Least squares with absorbed effects, and exact deletion of each row or group. */
package org.hatstand.internal.model.absorbed;
