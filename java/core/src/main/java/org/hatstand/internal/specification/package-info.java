/** What a user says of a model, and the one place where that becomes a kind of model. */
package org.hatstand.internal.specification;
