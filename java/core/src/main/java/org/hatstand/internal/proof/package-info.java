/** Lower bounds on the rows whose removal flips the sign of a least-squares coefficient. */
package org.hatstand.internal.proof;
