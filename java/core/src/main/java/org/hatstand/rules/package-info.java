/** Cut-offs, and what they say about each row. */
package org.hatstand.rules;
