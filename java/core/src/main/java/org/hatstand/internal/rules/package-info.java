/** Applies cut-offs to a model's rows. */
package org.hatstand.internal.rules;
