/** The searches and downdates behind deleting several rows at once. */
package org.hatstand.internal.subsets;
