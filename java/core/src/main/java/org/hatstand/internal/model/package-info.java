/** What any model is and offers, and where standard errors come from. */
package org.hatstand.internal.model;
