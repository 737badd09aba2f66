/** Robust and clustered standard errors, written once for any model that has scores. */
package org.hatstand.internal.covariance;
