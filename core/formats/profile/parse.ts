import { JsonDocument } from '../../base/text/json-document';
import { findInconsistencies } from './consistency';
import { profileSchema, type Profile } from './schema';

/** @throws UserError with the file, line, column, field and cause. */
export function parseProfile(text: string, fileName = 'profile'): Profile {
  const document = new JsonDocument(text, fileName);
  const profile = document.validate(profileSchema);
  const [fault] = findInconsistencies(profile);
  if (fault) throw document.errorAt(fault.path, fault.cause);
  return profile;
}
