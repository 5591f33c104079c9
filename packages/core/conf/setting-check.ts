// Checks the settings that a user gives: a bad value is an error, a name that does nothing gets a warning, and a secret
// is hidden from then on.

import { log } from '../../diagnostics/log.ts';
import { nearestNames } from '../../diagnostics/nearest-names.ts';
import { rememberSecrets, useSecretNames } from '../../diagnostics/secrets.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { REDACTION_PATTERN } from '../../settings/redaction.ts';
import { declaredSettings, type SettingValues } from '../../settings/setting.ts';
import { type FixedSetting, fixedSetting } from './fixed-settings.ts';

const MAX_TYPOS = 2;

/** Families whose names are chosen by the user, or belong to another system. */
const OPEN_FAMILIES =
  /^spark\.(hadoop|executorEnv|yarn\.appMasterEnv|kubernetes\.(node\.selector|(driver|executor)\.(label|annotation|secretKeyRef)|driverEnv))\./;

/** Spark's own namespaces. Any other `spark.*` name may be the application's. */
const SPARK_FAMILIES = new Set(
  `app authenticate barrier blockManager broadcast buffer checkpoint cleaner connect cores decommission default deploy
  driver dynamicAllocation eventLog excludeOnFailure executor extraListeners files history io jars kindling kryo
  kryoserializer kubernetes local locality log master memory metrics network plugins port pyspark python r rdd reducer
  rpc scheduler serializer shuffle speculation sql ssl stage storage streaming submit task ui unsafe worker
  yarn`.split(/\s+/),
);

const warned = new Set<string>();

function requireFixedValue(key: string, given: string, { value, advice }: FixedSetting): void {
  if (given.trim().toLowerCase() === value.toLowerCase()) return;
  throw new SparkError(
    'INVALID_CONF_VALUE.UNSUPPORTED',
    `${key} cannot be '${given}': it would change results, and Kindling has only the behaviour of '${value}'. ` +
      (advice ?? 'Leave the setting out.'),
  );
}

/** Throws if the value is not of the setting's type, or asks for answers that we do not give. It warns once a name. */
export function checkSetting(key: string, value: string): void {
  rememberSecrets({ [key]: value });
  const fixed = fixedSetting(key);
  if (fixed !== undefined) {
    requireFixedValue(key, value, fixed);
    return;
  }
  const setting = declaredSettings().get(key);
  setting?.get({ [key]: value });
  if (setting !== undefined || !/^spark\./i.test(key) || OPEN_FAMILIES.test(key) || warned.has(key)) return;
  warned.add(key);

  const [nearest] = nearestNames(key, declaredSettings().keys(), 1, MAX_TYPOS);
  if (nearest !== undefined) log.warn(`${key} is not a setting, and has no effect. Did you mean ${nearest}?`);
  else if (SPARK_FAMILIES.has(key.split('.')[1])) log.warn(`${key} has no effect: Kindling has no such setting.`);
}

export function checkSettings(settings: SettingValues): void {
  useSecretNames(REDACTION_PATTERN.get(settings));
  for (const [key, value] of Object.entries(settings)) checkSetting(key, value);
}
