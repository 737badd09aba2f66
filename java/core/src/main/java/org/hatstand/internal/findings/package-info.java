/** Decides what a summary has to tell, and makes the refits that it takes. It has no words. */
package org.hatstand.internal.findings;
