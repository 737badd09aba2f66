/** Why a row's measures may be undefined. */
package org.hatstand.deletion;
