/**
 * Cut-offs, and what they say about each row. {@link org.hatstand.rules.RuleSet}, {@link
 * org.hatstand.rules.Rule}, {@link org.hatstand.rules.Flag} and {@link org.hatstand.rules.Finding}
 * are supported API; the rest is internal.
 */
package org.hatstand.rules;
