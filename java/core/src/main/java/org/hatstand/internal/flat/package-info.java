/** The dispatcher behind the flat API, and its two transports. */
package org.hatstand.internal.flat;
