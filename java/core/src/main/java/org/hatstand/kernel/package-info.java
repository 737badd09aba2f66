/** The inner loops, in plain Java and on the Vector API. Internal. */
package org.hatstand.kernel;
